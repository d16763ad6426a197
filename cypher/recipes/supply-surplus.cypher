// Which sites get more than they need, and so can grow for nothing?
MATCH (n:Node {network: $network})
WHERE n.supply_surplus > 0
RETURN n.id AS node, n.name AS name, n.supply_supplied AS supplied, n.supply_surplus AS surplus
ORDER BY surplus DESC, node
