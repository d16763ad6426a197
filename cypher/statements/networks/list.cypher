MATCH (n:Network:Netwright)
RETURN properties(n)
ORDER BY n.name
