MATCH (p:NetwrightPlan {id: $id})-[:FOR]->(n:Netwright)
CALL (p, n) {
  MATCH (old:NetwrightPlan {problem: p.problem, published: true})-[:FOR]->(n)
  SET old.published = false, old.missing = 0
}
SET p.published = true, p.published_at = $at, p.published_by = $by, p.stale = $stale, p.missing = 0,
  p.published_digest = $digest
