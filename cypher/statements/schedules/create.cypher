MATCH (n:Netwright {name: $network})
CREATE (s:PlanSchedule:NetwrightSchedule)-[:FOR]->(n)
SET s = $properties
