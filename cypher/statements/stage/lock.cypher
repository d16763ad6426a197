// A staged network has no record to lock yet, so imports take turns by the format's node.
MATCH (f:NetwrightFormat)
SET f.lock = true
REMOVE f.lock
