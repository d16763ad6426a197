UNWIND $rows AS row
MATCH (p:Plan {id: row[0]})
SET p.stale = row[1]
