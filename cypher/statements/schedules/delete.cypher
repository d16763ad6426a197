MATCH (s:NetwrightSchedule {id: $id})
DETACH DELETE s
