MATCH (s:PlanSchedule {id: $id})
DETACH DELETE s
