MATCH (a<<node>>)
RETURN count(a) AS nodes,
  sum(COUNT { (a)-[<<link>>]->(<<end>>) }) AS links,
  sum(COUNT { (a)-[<<demand>>]->(<<end>>) }) AS demands
