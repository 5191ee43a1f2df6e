"""This layer offers only its errors."""

CALLS = {}
