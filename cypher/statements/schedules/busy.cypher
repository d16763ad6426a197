RETURN EXISTS { MATCH (j:NetwrightJob {schedule: $id}) WHERE j.state IN ['queued', 'running'] }
