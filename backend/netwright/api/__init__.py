"""The HTTP API and the web page: thin views on `jobs` and `planning`."""
