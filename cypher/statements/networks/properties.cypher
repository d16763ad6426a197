// Which of $link some link has, and which of $node some node has.
RETURN [name IN $link WHERE EXISTS { MATCH (<<node>>)-[l<<link>>]->(<<end>>) WHERE l[name] IS NOT NULL }] AS link,
  [name IN $node WHERE EXISTS { MATCH (a<<node>>) WHERE a[name] IS NOT NULL }] AS node
