"""The searches that `auto` runs beside the model, and their compiled kernels."""
