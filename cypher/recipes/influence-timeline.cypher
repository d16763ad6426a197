// How many hear the message at each time, and in which version?
MATCH (n:Node {network: $network})
WHERE n.influence_time IS NOT NULL
RETURN n.influence_time AS time, count(CASE WHEN NOT n.influence_inverted THEN 1 END) AS true_version,
       count(CASE WHEN n.influence_inverted THEN 1 END) AS flipped_version
ORDER BY time
