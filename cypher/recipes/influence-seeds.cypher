// Who is told first, and how many people does each of them reach with the true and the flipped message?
MATCH (n:Node {network: $network})
WHERE n.influence_origin IS NOT NULL
WITH n.influence_origin AS id, count(*) AS reached, count(CASE WHEN n.influence_inverted THEN 1 END) AS inverted
MATCH (seed:Node {network: $network, id: id})
RETURN id AS seed, seed.name AS name, seed.seed_cost AS cost, reached, inverted
ORDER BY reached DESC, seed
