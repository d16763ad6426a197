// Whose traffic crosses this link?
// $link: the link's id, such as E-BO
MATCH (a:Node {network: $network})-[d:DEMAND]->(b:Node)
WHERE $link IN d.equipment_path
RETURN d.id AS demand, a.id AS source, b.id AS target, d.volume AS volume, d.equipment_path AS path
ORDER BY volume DESC, demand
