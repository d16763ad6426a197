// Run under the job's lock. No row means that the job is no longer ours.
MATCH (j:NetwrightJob {id: $id, state: 'running', claim: $claim})
SET j += $properties, j.lease = datetime.realtime() + duration({seconds: $lease})
RETURN j.cancel_requested
