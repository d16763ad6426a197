MATCH (n:Network:Netwright {name: $network})
CREATE (s:PlanSchedule)-[:FOR]->(n)
SET s = $properties
