// What identifies a network, a node and a plan.
// Each statement of a migration ends its line with a semicolon and must be safe to run twice.
// To have every migration applied again on the next connection: MATCH (f:NetwrightFormat) DELETE f

CREATE CONSTRAINT netwright_format IF NOT EXISTS FOR (f:NetwrightFormat) REQUIRE f.name IS UNIQUE;

CREATE CONSTRAINT netwright_network IF NOT EXISTS FOR (n:Network) REQUIRE n.name IS UNIQUE;

CREATE CONSTRAINT netwright_node IF NOT EXISTS FOR (n:Node) REQUIRE (n.network, n.id) IS UNIQUE;

CREATE CONSTRAINT netwright_plan IF NOT EXISTS FOR (p:Plan) REQUIRE p.id IS UNIQUE;
