MATCH (n:Network:Netwright {name: $network})
RETURN properties(n)
