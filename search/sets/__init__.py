"""One-sided sets of any points: the repair of a given set, and the search for a least bias."""
