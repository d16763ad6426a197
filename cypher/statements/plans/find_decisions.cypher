MATCH (:Plan {id: $id})-[:DECIDED]->(d:PlanDecision)
RETURN collect(properties(d))
