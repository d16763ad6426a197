MATCH (:Node {network: $network})-[r<<type>>]->(:Node {network: $network})
DELETE r
