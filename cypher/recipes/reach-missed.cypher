// Who will probably not hear, and how much value is expected to be lost with each?
MATCH (n:Node {network: $network})
WHERE n.reach_chance < 0.5
RETURN n.id AS node, n.name AS name, n.reach_chance AS chance,
       coalesce(toFloat(n.value), 1) * (1 - n.reach_chance) AS value_missed
ORDER BY value_missed DESC, node
