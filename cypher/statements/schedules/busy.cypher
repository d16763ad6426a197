RETURN EXISTS { MATCH (j:PlanJob {schedule: $id}) WHERE j.state IN ['queued', 'running'] }
