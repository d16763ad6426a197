MATCH (j:NetwrightJob {id: $id})
SET j += $properties
