MATCH (a:NetwrightStaged {network: $network})
SET a:Node
RETURN count(a) + sum(COUNT { (a)-->() })
