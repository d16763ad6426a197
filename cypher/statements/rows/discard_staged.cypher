// A batch of what an import left behind: first its relationships, and when those are gone its nodes.
CALL () {
  MATCH (a:NetwrightStaged)-[r]->()
  WHERE a.network STARTS WITH $prefix
  WITH r LIMIT $batch
  DELETE r
  RETURN count(r) AS relationships
}
CALL (relationships) {
  MATCH (a:NetwrightStaged)
  WHERE relationships = 0 AND a.network STARTS WITH $prefix
  WITH a LIMIT $batch
  DETACH DELETE a
  RETURN count(a) AS nodes
}
RETURN relationships + nodes
