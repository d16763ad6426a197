// Which ten roads carry most of the risk that is left?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.hazmat_risk_share > 0
RETURN l.id AS link, coalesce(a.name, a.id) AS source, coalesce(b.name, b.id) AS target,
       round(100 * l.hazmat_risk_share, 1) AS percent_of_risk,
       l.hazmat_load AS load, l.hazmat_unregulated_load AS load_without_bans
ORDER BY l.hazmat_risk_share DESC, link
LIMIT 10
