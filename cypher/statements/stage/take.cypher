MERGE (s:NetwrightStage {network: $network})
SET s.token = $token
RETURN count(s)
