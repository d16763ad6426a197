// Which nodes have no port to spare?
MATCH (n:Node {network: $network})
WHERE n.tree_links >= coalesce(n.degree, n.max_degree)
RETURN n.id AS node, n.name AS name, n.tree_links AS links
ORDER BY links DESC, node
