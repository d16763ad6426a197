MATCH (j:NetwrightJob)
WHERE j.sweep IS NOT NULL AND ($network IS NULL OR j.network = $network)
WITH j.sweep AS sweep, min(j.created) AS created
RETURN sweep
ORDER BY created DESC
