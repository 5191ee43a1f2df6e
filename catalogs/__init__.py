"""The catalog of best results."""
