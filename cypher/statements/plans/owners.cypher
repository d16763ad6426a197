MATCH (p:Plan)-[:FOR]->(n:Network:Netwright)
WHERE p.id IN $ids AND n.name <> $network
RETURN p.id, n.name
