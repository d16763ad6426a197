MATCH (j:NetwrightJob {id: $id})
SET j.lock = true
REMOVE j.lock
