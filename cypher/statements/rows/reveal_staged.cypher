MATCH (a:NetwrightStaged {network: $stage})
SET a.network = $network, a:Node
REMOVE a:NetwrightStaged
RETURN count(a)
