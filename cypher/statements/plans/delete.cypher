MATCH (p:Plan {id: $id})
CALL (p) {
  MATCH (p)-[:DECIDED]->(d:PlanDecision)
  DETACH DELETE d
}
DETACH DELETE p
