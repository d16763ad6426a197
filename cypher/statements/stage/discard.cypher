// Clear a batch from the stage: revealed nodes lose its label; the others go, their relationships first.
CALL () {
  MATCH (a:NetwrightStaged:Node {network: $network})
  WITH a LIMIT $batch
  REMOVE a:NetwrightStaged
  RETURN count(a) AS revealed
}
CALL (revealed) {
  MATCH (a:NetwrightStaged&!Node {network: $network})-[r]->()
  WHERE revealed = 0
  WITH r LIMIT $batch
  DELETE r
  RETURN count(r) AS relationships
}
CALL (revealed, relationships) {
  MATCH (a:NetwrightStaged&!Node {network: $network})
  WHERE revealed + relationships = 0
  WITH a LIMIT $batch
  DETACH DELETE a
  RETURN count(a) AS nodes
}
RETURN revealed + relationships + nodes
