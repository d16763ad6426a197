"""Simulated annealing for plans; branch and bound, or on a large network one linear programme, for bounds."""
