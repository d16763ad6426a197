MATCH (s:NetwrightSchedule {id: $id})
SET s.lock = true
REMOVE s.lock
