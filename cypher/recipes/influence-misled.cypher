// Who ends up with the flipped message, when, and from whom?
MATCH (n:Node {network: $network})-[l:LINK]-(sender:Node)
WHERE n.influence_inverted AND l.id = n.influence_via
RETURN n.id AS node, n.penalty AS penalty, n.influence_time AS time, sender.id AS heard_from,
       NOT sender.influence_inverted AS flipped_on_this_link
ORDER BY penalty DESC, node
