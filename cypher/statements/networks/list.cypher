MATCH (n:Netwright)
RETURN properties(n)
ORDER BY n.name
