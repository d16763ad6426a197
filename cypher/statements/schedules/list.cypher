MATCH (s:PlanSchedule)
WHERE $id IS NULL OR s.id = $id
RETURN properties(s)
ORDER BY s.id
