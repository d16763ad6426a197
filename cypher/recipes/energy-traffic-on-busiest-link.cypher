// Whose traffic fills the busiest link?
MATCH (:Node {network: $network})-[l:LINK]->(:Node)
WHERE l.energy_awake
WITH l ORDER BY l.energy_utilization DESC, l.id LIMIT 1
MATCH (a:Node {network: $network})-[d:DEMAND]->(b:Node)
WHERE l.id IN d.energy_links
WITH l, a, b, d, [i IN range(0, size(d.energy_links) - 1) WHERE d.energy_links[i] = l.id | d.energy_shares[i]][0] AS share
RETURN l.id AS link, d.id AS demand, a.id AS source, b.id AS target, d.volume * share AS traffic
ORDER BY traffic DESC, demand
LIMIT 20
