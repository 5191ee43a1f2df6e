"""Search for permutation arrays."""
