MATCH (:NetwrightPlan {id: $id})-[:DECIDED]->(d:PlanDecision)
RETURN collect(properties(d))
