UNWIND $rows AS row
MATCH (p:NetwrightPlan {id: row[0]})
SET p += row[1]
