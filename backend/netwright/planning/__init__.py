"""Pull, solve, check, publish: the one path that the command line, the API and schedules all take."""
