// The number of the last migration applied; null in a database that has had none.
MATCH (f:NetwrightFormat)
RETURN max(f.version) AS version
