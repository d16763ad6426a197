MATCH (a:Node {network: $network})
RETURN collect([toStringOrNull(a.id), elementId(a)])
