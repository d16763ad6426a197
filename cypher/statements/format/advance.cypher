// The first SET takes the lock, so that a slower process cannot put the version back.
MERGE (f:NetwrightFormat {name: 'netwright'})
SET f.migrated = datetime()
SET f.version = CASE WHEN f.version > $version THEN f.version ELSE $version END
