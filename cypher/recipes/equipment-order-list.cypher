// How many links get each type, and at what cost?
MATCH (:Node {network: $network})-[l:LINK]->(:Node)
WHERE l.equipment_type IS NOT NULL
RETURN l.equipment_type AS type, count(l) AS links, sum(l.equipment_cost) AS cost
ORDER BY cost DESC
