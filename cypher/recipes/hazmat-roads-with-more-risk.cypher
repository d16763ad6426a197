// Who loses: on which roads do the bans raise the risk, and by how much?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.hazmat_added_risk > 0
RETURN l.id AS link, coalesce(a.name, a.id) AS source, coalesce(b.name, b.id) AS target,
       l.hazmat_added_risk AS added_risk, l.hazmat_load AS load, l.hazmat_unregulated_load AS load_without_bans
ORDER BY added_risk DESC, link
