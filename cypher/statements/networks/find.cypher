MATCH (n:Netwright {name: $network})
RETURN properties(n)
