// Each statement of a migration ends its line with a semicolon and must be safe to run twice.
// To have every migration applied again on the next connection: MATCH (f:NetwrightFormat) DELETE f
// Format 1 had more constraints, on labels that users have too. Format 2 drops them, so they are not made here.

CREATE CONSTRAINT netwright_format IF NOT EXISTS FOR (f:NetwrightFormat) REQUIRE f.name IS UNIQUE;
