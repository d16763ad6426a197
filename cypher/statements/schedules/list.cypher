MATCH (s:NetwrightSchedule)
WHERE $id IS NULL OR s.id = $id
RETURN properties(s)
ORDER BY s.id
