MATCH (s:NetwrightSchedule {id: $id})
SET s += $properties
