UNWIND $rows AS row
CREATE (a:Node)
SET a = row
RETURN collect(elementId(a))
