// Which contracts fall short in this year, by how much, and where?
// $year: the year, such as 2029
MATCH (a:Node {network: $network})-[d:DEMAND]->(b:Node)
UNWIND range(0, size(d.build_short_dates) - 1) AS place
WITH a, b, d, date(d.build_short_dates[place]) AS day, d.build_short_by[place] AS amount
WHERE day.year = toInteger($year)
RETURN d.id AS demand, a.id AS source, b.id AS target, min(day) AS first_short, count(*) AS periods,
       sum(amount) AS shortfall, d.build_short_at AS held_back_at
ORDER BY shortfall DESC, demand
