MATCH (n:Netwright {name: $network})
CREATE (j:PlanJob:NetwrightJob)-[:FOR]->(n)
SET j = $properties
