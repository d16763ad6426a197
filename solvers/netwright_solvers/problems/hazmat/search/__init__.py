"""Local search for plans, and branch and bound for proofs. They run in compiled kernels."""
