// What outlives a new import: the properties named in $names, by kind and id.
MATCH (a:Node {network: $network})
CALL (a) {
  RETURN 'node' AS kind, a AS item
  UNION ALL
  MATCH (a)-[r:LINK|DEMAND]->(:Node)
  RETURN toLower(type(r)) AS kind, r AS item
}
WITH kind, item, [key IN keys(item) WHERE key IN $names | [key, item[key]]] AS kept
WHERE size(kept) > 0
RETURN kind, toStringOrNull(item.id), kept
