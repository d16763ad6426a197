MATCH (:NetwrightPlan {id: $id})-[:DECIDED]->(d:PlanDecision)
RETURN count(d)
