"""The benchmark behind ``scripts/benchmark``. It is not installed."""
