MATCH (p:Plan {id: $id})-[:FOR]->(n:Network)
CALL (p, n) {
  MATCH (old:Plan {problem: p.problem, published: true})-[:FOR]->(n)
  SET old.published = false
}
SET p.published = true, p.published_at = $at, p.published_by = $by, p.stale = $stale
