MATCH (j:PlanJob {id: $id})
SET j += $properties
