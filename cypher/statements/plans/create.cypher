MATCH (n:Network:Netwright {name: $network})
CREATE (p:Plan)-[:FOR]->(n)
SET p = $properties
