// Which shipments make the longest detours, and how much risk does each detour save?
MATCH (a:Node {network: $network})-[d:DEMAND]->(b:Node)
WHERE d.hazmat_detour_percent > 0
RETURN d.id AS shipment, coalesce(a.name, a.id) AS source, coalesce(b.name, b.id) AS target,
       round(d.hazmat_detour_percent, 1) AS detour_percent, d.hazmat_unregulated_risk - d.hazmat_risk AS risk_saved
ORDER BY d.hazmat_detour_percent DESC, shipment
