"""Compiling the kernels of the search for nets, and of its checkers, ahead of their use."""

from __future__ import annotations

from .bounding import refute
from .count import count_nets


def load_kernels() -> None:
    """Run each kernel once."""
    refute(m=2, d=3, rho=2)
    count_nets(2)
