// What has each plan decided for one link?
// $link: the link's id, such as l1
MATCH (:Network {name: $network})<-[:FOR]-(p:Plan:NetwrightPlan)-[:DECIDED]->(d:PlanDecision {kind: 'link', id: $link})
RETURN p.created AS created, p.problem AS problem, p.id AS plan, p.published AS published, d AS decisions
ORDER BY created DESC
