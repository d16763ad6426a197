// Which plans are published, since when, by what, and were they stale when last checked?
MATCH (p:Plan:NetwrightPlan {published: true})-[:FOR]->(n:Network)
RETURN n.name AS network, p.problem AS problem, p.id AS plan, p.status AS status, p.gap AS gap,
  p.published_at AS since, p.published_by AS by, p.stale AS stale
ORDER BY network, problem
