// What is ready by this date?
// $date: the day, such as 2029-01-01
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.build_ready_date <= date($date)
RETURN coalesce(l.project, l.id) AS build, l.id AS link, a.id AS source, b.id AS target,
       l.build_ready_date AS ready_date
ORDER BY ready_date, link
