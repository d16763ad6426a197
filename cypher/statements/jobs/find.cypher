MATCH (j:NetwrightJob {id: $id})
RETURN properties(j)
