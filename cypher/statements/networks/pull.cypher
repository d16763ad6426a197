// One record a node, with what leaves it: the driver's cost is mostly by the record.
MATCH (a<<node>>)
RETURN elementId(a), properties(a),
  [(a)-[l<<link>>]->(b<<end>>) | [elementId(l), elementId(b), properties(l)]],
  [(a)-[d<<demand>>]->(b<<end>>) | [elementId(d), elementId(b), properties(d)]]
