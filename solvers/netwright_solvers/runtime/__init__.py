"""How a solve runs: the child process, the clock, the incumbent and bound, and the portfolio."""
