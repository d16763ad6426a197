UNWIND $rows AS row
CREATE (a<<label>>)
SET a = row
RETURN collect(elementId(a))
