MATCH (a<<node>>)-[l<<link>>]->(b<<end>>)
WHERE (<<where>>
)
RETURN collect(elementId(l))
