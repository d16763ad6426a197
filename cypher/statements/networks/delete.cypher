// The record, with its plans, jobs and schedules.
MATCH (n:Netwright {name: $network})
CALL (n) {
  MATCH (n)<-[:FOR]-(:NetwrightPlan)-[:DECIDED|KEEPS]->(d:PlanDecision|PlanRule)
  DETACH DELETE d
}
CALL (n) {
  MATCH (n)<-[:FOR]-(record:NetwrightPlan|NetwrightJob|NetwrightSchedule)
  DETACH DELETE record
}
CALL () {
  MATCH (ids:NetwrightIds {network: $network})
  DETACH DELETE ids
}
DETACH DELETE n
