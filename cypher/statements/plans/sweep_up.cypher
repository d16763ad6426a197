// Erase what a network's plans wrote for a problem, wherever it is now, except the decisions of the plan $keep.
MATCH (p:NetwrightPlan {problem: $problem})-[:FOR]->(:Netwright {name: $network})
WHERE p.id <> $keep
WITH collect(p.id) AS ours
CALL (ours) {
  MATCH (a) WHERE $erased.node <> {} AND a[$plan] IN ours
  RETURN a AS item, $erased.node AS erased
  UNION ALL
  MATCH ()-[l<<link>>]->()
  WITH l WHERE l[$plan] IN ours
  RETURN l AS item, $erased.link AS erased
  UNION ALL
  MATCH ()-[d<<demand>>]->()
  WITH d WHERE d[$plan] IN ours
  RETURN d AS item, $erased.demand AS erased
}
SET item += erased
RETURN count(item)
