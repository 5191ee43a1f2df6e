"""Checks of what a search claims, by code that the search does not share."""

from .census import count_by_brute_force
from .refutation import MAX_D, MAX_M, Branching, Claim, Refutation, Step, replay, replay_steps

__all__ = ["Refutation", "replay"]
