// All but the newest $keep of a schedule's finished runs.
MATCH (j:NetwrightJob {schedule: $schedule})
WHERE j.finished IS NOT NULL AND j.notice_due IS NULL
WITH j
ORDER BY j.created DESC
SKIP $keep
DETACH DELETE j
