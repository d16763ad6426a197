MATCH (s:PlanSchedule {id: $id})
SET s.lock = true
REMOVE s.lock
