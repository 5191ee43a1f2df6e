"""The claims of the paper, recomputed."""

from .claims import Claim, reproduce

__all__ = [
    "Claim",
    "reproduce",
]
