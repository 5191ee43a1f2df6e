"""Exhaustive search over base-2 nets."""
