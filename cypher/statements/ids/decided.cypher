// The highest number in an id such as l12 that a plan of the network has used.
MATCH (:Netwright {name: $network})<-[:FOR]-(:NetwrightPlan)-[:DECIDED]->(d:PlanDecision {kind: $kind})
WHERE d.id STARTS WITH $letter
RETURN max(toIntegerOrNull(substring(d.id, 1)))
