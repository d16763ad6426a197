// Which rules bind in a network's published plans, and how much room do the others have?
MATCH (r:PlanRule)<-[:KEEPS]-(p:Plan {published: true})-[:FOR]->(:Network {name: $network})
RETURN p.problem AS problem, r.name AS rule, r.group AS group, r.total AS total,
  coalesce(r.at_most, r.at_least) AS limit, r.binds AS binds
ORDER BY binds DESC, rule, group
