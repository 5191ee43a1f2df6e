"""Searches: they propose, and `nnld.verify` decides."""
