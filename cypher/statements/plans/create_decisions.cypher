MATCH (p:NetwrightPlan {id: $id})
UNWIND $rows AS row
CREATE (p)-[:DECIDED]->(d:PlanDecision)
SET d = row
RETURN count(d)
