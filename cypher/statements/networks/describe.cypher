MATCH (n:Netwright {name: $network})
SET n += $properties, n.updated = datetime(), n.created = coalesce(n.created, datetime())
