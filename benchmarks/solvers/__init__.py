"""Every solver figure in docs/benchmarks.md: `make bench`, or `python -m benchmarks.solvers --help`."""
