RETURN EXISTS { MATCH (<<one>>) }
