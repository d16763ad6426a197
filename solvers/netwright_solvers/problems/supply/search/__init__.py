"""What speeds the model up: duals, plans from linear programmes, and models of the promising links."""
