MATCH (p:NetwrightPlan {id: $id})
CALL (p) {
  MATCH (p)-[:DECIDED|KEEPS]->(d:PlanDecision|PlanRule)
  DETACH DELETE d
}
DETACH DELETE p
