"""What to build when, so that the most flows over the whole programme."""
