// Which shipments must change their route, and how much risk does each save?
MATCH (a:Node {network: $network})-[d:DEMAND]->(b:Node)
WHERE d.hazmat_path <> d.hazmat_unregulated_path
RETURN d.id AS shipment, coalesce(a.name, a.id) AS source, coalesce(b.name, b.id) AS target,
       d.hazmat_unregulated_risk - d.hazmat_risk AS risk_saved, d.hazmat_path AS path
ORDER BY risk_saved DESC, shipment
