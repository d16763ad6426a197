// Creates the network's record, or locks the one that has this name.
MERGE (n:Netwright {name: $network})
ON CREATE SET n:Network, n.lock = 'new'
WITH n, n.lock IS NOT NULL AS new
SET n.lock = true
REMOVE n.lock
RETURN new
