// $filters holds the values that a plan's properties must have. The summary is left out, for its size.
MATCH (p:NetwrightPlan)-[:FOR]->(n:Netwright)
WHERE ($network IS NULL OR n.name = $network) AND all(key IN keys($filters) WHERE p[key] = $filters[key])
WITH p, n
ORDER BY p.created DESC, p.id
WITH collect([p, n.name]) AS plans
RETURN size(plans), [
  entry IN plans[$offset..coalesce($offset + $limit, size(plans))] |
  [[key IN keys(entry[0]) WHERE key <> 'summary' | [key, entry[0][key]]], entry[1]]
]
