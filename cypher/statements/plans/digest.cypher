MATCH (p:NetwrightPlan {id: $id})
RETURN p.published_digest
