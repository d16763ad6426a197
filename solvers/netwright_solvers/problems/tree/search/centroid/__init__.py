"""The best tree with given degrees, in hops, as the branches that hang from its centroid."""
