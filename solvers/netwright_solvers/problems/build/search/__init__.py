"""What speeds the model up: searches over the order in which the jobs start."""
