MATCH (j:PlanJob {id: $id})
SET j.lock = true
REMOVE j.lock
