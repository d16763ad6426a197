// What did each job and scheduled run do, and why?
MATCH (j:PlanJob:NetwrightJob)-[:FOR]->(:Network {name: $network})
RETURN j.created AS created, j.problem AS problem, j.schedule AS schedule, j.state AS state,
  j.outcome AS outcome, j.plan AS plan, coalesce(j.error, j.reason) AS why
ORDER BY created DESC
