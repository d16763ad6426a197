// Which links are fullest under the plan, and would their failure cut traffic off?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.energy_awake
RETURN l.id AS link, a.id AS source, b.id AS target, round(100 * l.energy_utilization, 1) AS percent_full,
       l.energy_load_forward AS forward, l.energy_load_backward AS backward, l.energy_critical AS critical
ORDER BY percent_full DESC, link
LIMIT 10
