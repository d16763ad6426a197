"""The searches that `auto` runs beside the model: simulated annealing, and branch and bound."""
