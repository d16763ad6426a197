// What is closed next quarter?
WITH date.truncate('quarter', date()) + duration({months: 3}) AS first
MATCH (:Node {network: $network})-[w:LINK]->(:Node)
WHERE w.build_start_date < first + duration({months: 3}) AND w.build_ready_date > first
  AND w.closes IS NOT NULL AND coalesce(toFloat(w.closed_share), 1.0) > 0
WITH w, CASE
    WHEN w.closes IS :: LIST<ANY> THEN [name IN w.closes | toString(name)]
    ELSE [name IN split(toString(w.closes), CASE WHEN w.closes CONTAINS ';' THEN ';' ELSE ',' END) | trim(name)]
  END AS names
MATCH (a:Node {network: $network})-[l:LINK]->(b:Node)
WHERE l.id IN names OR toString(l.project) IN names
RETURN l.id AS link, a.id AS source, b.id AS target, max(coalesce(toFloat(w.closed_share), 1.0)) AS closed_share,
       coalesce(w.project, w.id) AS build, w.build_start_date AS start_date, w.build_ready_date AS ready_date
ORDER BY start_date, link
