"""The claims of the paper, recomputed."""

from . import example
from .claims import Claim, reproduce

__all__ = [
    "Claim",
    "reproduce",
]
