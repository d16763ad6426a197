MATCH (j:NetwrightJob)
WHERE j.notice_due <= datetime()
RETURN j.id
ORDER BY j.notice_due
LIMIT 20
