// Who is told first, at what cost, and how many hear from each of them directly?
MATCH (seed:Node {network: $network})
WHERE seed.reach_seed
OPTIONAL MATCH (seed)-[l:LINK]-(follower:Node)
WHERE follower <> seed AND (startNode(l) = seed OR NOT coalesce(l.directed, false))
RETURN seed.id AS seed, seed.name AS name, coalesce(seed.seed_cost, 1) AS cost, count(DISTINCT follower) AS followers
ORDER BY followers DESC, seed
