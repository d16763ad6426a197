"""The algorithms that the problems share, one of each."""
