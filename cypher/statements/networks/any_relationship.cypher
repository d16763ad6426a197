RETURN EXISTS { MATCH (<<node>>)-[<<one>>]->(<<end>>) }
