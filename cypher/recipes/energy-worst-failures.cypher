// Which links would be fullest after a failure, and after which one?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.energy_worst_failure IS NOT NULL
RETURN l.id AS link, a.id AS source, b.id AS target, round(100 * l.energy_utilization, 1) AS percent_full,
       round(100 * l.energy_worst_utilization, 1) AS percent_after, l.energy_worst_failure AS failure
ORDER BY percent_after DESC, link
LIMIT 10
