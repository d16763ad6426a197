UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row[0]
SET a = row[1]
RETURN count(a)
