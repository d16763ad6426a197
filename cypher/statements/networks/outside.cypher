// The links and demands that have one end in an attached network and the other outside it.
MATCH (a<<node>>)-[r<<pairs>>]-(b)
WHERE NOT b<<end>>
RETURN type(r) AS type, labels(b) AS labels, count(r) AS number
ORDER BY type, labels
