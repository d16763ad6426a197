MATCH (p:NetwrightPlan)-[:FOR]->(n:Netwright)
WHERE p.id IN $ids AND n.name <> $network
RETURN p.id, n.name
