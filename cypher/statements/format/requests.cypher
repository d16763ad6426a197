// What was asked of a network, by its plans, jobs and schedules.
MATCH (record:NetwrightPlan|NetwrightJob|NetwrightSchedule)-[:FOR]->(:Netwright {name: $network})
RETURN elementId(record), record.request
