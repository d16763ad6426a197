MATCH (p:NetwrightPlan {id: $id})
UNWIND $rows AS row
CREATE (p)-[:KEEPS]->(r:PlanRule)
SET r = row
RETURN count(r)
