"""Search for point sets of least star discrepancy."""
