MATCH (j:PlanJob {id: $id})
RETURN properties(j)
