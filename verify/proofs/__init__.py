"""Checks of what a search claims, by code that uses nothing of the search."""

from .candidates import MOST_PREFIXES, Claim, PartialNet
from .census import count_by_brute_force
from .certificate import MAX_RANK_RHO, Certificate, check_certificate, proved_numerator
from .refutation import MAX_D, MAX_M, Branching, Refutation, Step, check_step, replay, replay_steps

__all__ = ["Certificate", "Refutation", "check_certificate", "replay"]
