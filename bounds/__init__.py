"""Certain brackets on integrals."""
