MATCH (ids:NetwrightIds {network: $network})
RETURN ids[$key]
