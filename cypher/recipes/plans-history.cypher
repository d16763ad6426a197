// How has a network's objective moved from plan to plan?
MATCH (p:Plan:NetwrightPlan)-[:FOR]->(:Network {name: $network})
RETURN p.created AS created, p.problem AS problem, p.id AS plan, p.status AS status, p.objective AS objective,
  p.bound AS bound, p.published AS published
ORDER BY created DESC
