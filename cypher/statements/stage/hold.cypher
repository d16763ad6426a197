MATCH (s:NetwrightStage {network: $network, token: $token})
RETURN count(s)
