// $filters holds the values that a job's properties must have.
MATCH (j:NetwrightJob)
WHERE all(key IN keys($filters) WHERE j[key] = $filters[key])
WITH j
ORDER BY j.created DESC, j.id
WITH collect(j) AS jobs
RETURN size(jobs), [j IN jobs[$offset..coalesce($offset + $limit, size(jobs))] | properties(j)]
