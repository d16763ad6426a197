// Where does the money go?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.supply_flow > 0
RETURN l.id AS link, a.id AS source, b.id AS target, l.supply_flow AS flow, l.supply_spend AS spend
ORDER BY spend DESC, link
LIMIT 20
