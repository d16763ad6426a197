"""Greedy choice and exchanges for plans; Lagrangian relaxation for a bound."""
