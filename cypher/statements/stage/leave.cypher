MATCH (s:NetwrightStage {network: $network, token: $token})
DELETE s
RETURN count(*)
