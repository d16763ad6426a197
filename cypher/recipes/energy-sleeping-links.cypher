// Which links does the plan put to sleep, and what does each save?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.energy_awake = false
RETURN l.id AS link, a.id AS source, b.id AS target, l.power AS power_saved
ORDER BY coalesce(power_saved, 0) DESC, link
