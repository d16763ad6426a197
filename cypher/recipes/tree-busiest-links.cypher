// Which links of the tree carry the most traffic, all of which a failure would cut?
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.tree_chosen
RETURN l.id AS link, a.id AS source, b.id AS target, l.tree_load AS load
ORDER BY load DESC, link
LIMIT 20
