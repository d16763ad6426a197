// Writing to a node locks it until the transaction ends.
MATCH (n:Network:Netwright {name: $network})
SET n.lock = true
REMOVE n.lock
