// The record, with its plans, jobs and schedules.
MATCH (n:Network:Netwright {name: $network})
CALL (n) {
  MATCH (n)<-[:FOR]-(:Plan)-[:DECIDED|KEEPS]->(d:PlanDecision|PlanRule)
  DETACH DELETE d
}
CALL (n) {
  MATCH (n)<-[:FOR]-(record:Plan|PlanJob|PlanSchedule)
  DETACH DELETE record
}
DETACH DELETE n
