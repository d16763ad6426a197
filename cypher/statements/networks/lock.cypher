// Writing to a node locks it until the transaction ends.
MATCH (n:Netwright {name: $network})
SET n.lock = true
REMOVE n.lock
