MATCH (s:PlanSchedule {id: $id})
SET s += $properties
