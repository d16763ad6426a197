MATCH (n:Netwright {name: $network})
CREATE (p:Plan:NetwrightPlan)-[:FOR]->(n)
SET p = $properties
