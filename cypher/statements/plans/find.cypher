MATCH (p:NetwrightPlan {id: $id})-[:FOR]->(n:Netwright)
RETURN properties(p), n.name
