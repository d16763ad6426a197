MATCH (p:Plan {id: $id})-[:FOR]->(n:Network:Netwright)
RETURN properties(p), n.name
