// Queued jobs, and running ones whose server has gone quiet. Leases go by the database's clock alone.
MATCH (j:NetwrightJob)
WHERE j.state IN ['queued', 'running']
  AND (j.state = 'queued' OR j.lease < datetime.realtime())
  AND ($sweep IS NULL OR j.sweep = $sweep)
  AND NOT j.id IN $in_hand
RETURN j.id
ORDER BY j.sweep IS NOT NULL, j.created, j.id
LIMIT $limit
