// What starts next quarter?
WITH date.truncate('quarter', date()) + duration({months: 3}) AS first
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE first <= l.build_start_date < first + duration({months: 3})
RETURN coalesce(l.project, l.id) AS build, l.id AS link, a.id AS source, b.id AS target,
       l.build_start_date AS start_date, l.build_ready_date AS ready_date, l.build_crew AS crew
ORDER BY start_date, crew, link
