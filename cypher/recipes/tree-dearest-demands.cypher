// Which demands add most to the communication cost?
MATCH (a:Node {network: $network})-[d:DEMAND]->(b:Node)
WHERE d.tree_length IS NOT NULL
RETURN a.id AS source, b.id AS target, d.volume * d.tree_length AS cost, d.tree_path AS path
ORDER BY cost DESC, source, target
LIMIT 20
