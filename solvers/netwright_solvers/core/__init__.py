"""What a network, a problem and a plan are, and the checks that make them trustworthy."""
