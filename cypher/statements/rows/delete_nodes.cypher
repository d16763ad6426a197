// A node that the user's own relationships hold on to is given up to them instead.
UNWIND $rows AS row
MATCH (a) WHERE elementId(a) = row
WITH a, EXISTS { (a)--() } AS held
FOREACH (_ IN CASE WHEN held THEN [1] ELSE [] END | REMOVE a:Node, a.network SET a += $erased)
FOREACH (_ IN CASE WHEN held THEN [] ELSE [1] END | DELETE a)
RETURN count(CASE WHEN held THEN 1 END)
