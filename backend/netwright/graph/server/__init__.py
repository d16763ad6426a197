"""The Neo4j server that Netwright fetches and runs for a user who has none."""
