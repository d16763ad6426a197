// Which roads are closed to dangerous goods, and how much would cross each without the ban?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE NOT l.hazmat_open
RETURN l.id AS link, coalesce(a.name, a.id) AS source, coalesce(b.name, b.id) AS target,
       l.hazmat_unregulated_load AS load_without_ban
ORDER BY load_without_ban DESC, link
