// Erase a problem's decisions, except those of another network that is attached to the same graph.
CALL () {
  MATCH (p:NetwrightPlan {problem: $problem})-[:FOR]->(other:Netwright)
  WHERE other.name <> $network
  RETURN collect(p.id) AS foreign
}
MATCH (a<<node>>)
CALL (a) {
  RETURN a AS item, $erased.node AS erased
  UNION ALL
  MATCH (a)-[l<<link>>]->(<<end>>)
  RETURN l AS item, $erased.link AS erased
  UNION ALL
  MATCH (a)-[d<<demand>>]->(<<end>>)
  RETURN d AS item, $erased.demand AS erased
}
WITH item, erased, foreign
WHERE item[$plan] IS NOT NULL AND NOT item[$plan] IN foreign
SET item += erased
