// Which links will fill up first?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.equipment_type IS NOT NULL
RETURN l.id AS link, a.id AS source, b.id AS target, l.equipment_type AS type,
       l.equipment_load AS load, l.equipment_utilization AS utilization
ORDER BY utilization DESC, link
LIMIT 20
