"""What speeds the model up: annealing, Lagrangian branch and bound, and two dynamic programmes."""
