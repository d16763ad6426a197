// Run under the job's lock.
MATCH (j:NetwrightJob {id: $id})
WHERE j.state = 'queued' OR (j.state = 'running' AND j.lease < datetime.realtime())
SET j.state = 'running', j.claim = $claim, j.attempts = j.attempts + 1, j.started = datetime(),
  j.lease = datetime.realtime() + duration({seconds: $lease})
RETURN properties(j)
