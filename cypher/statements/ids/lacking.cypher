// Whether an imported network has a link or a demand without an id.
RETURN EXISTS { MATCH (:Node {network: $network})-[r:LINK|DEMAND]->() WHERE coalesce(r.id, '') = '' }
