MATCH (n:Network:Netwright {name: $network})
CREATE (j:PlanJob)-[:FOR]->(n)
SET j = $properties
