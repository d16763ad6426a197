"""The spanning tree with the least communication cost."""
