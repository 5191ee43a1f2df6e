"""Meeting a budget or a width with whichever method serves it better."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import NoReturn

from ..common import InputError, Interval, Progress, to_decimal
from .faces import FaceMethod
from .paper_method import SMALLEST_TRIAL, TELLING_TRIAL, Outlook, PaperMethod
from .results import Method

_MUCH_UNUSED = Fraction(1, 3)  # of a budget


@dataclass(frozen=True)
class Outcome:
    """Exact bounds, and how they were got."""

    bounds: Interval
    method: Method
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Methods:
    """The two methods for one problem."""

    faces: FaceMethod | None  # None if no rule is to be used
    paper: PaperMethod
    is_fixed: bool  # whether the user has ruled out the paper's method, if there are rules
    progress: Progress

    def within_budget(self, budget: int | None) -> Outcome:
        """Return the narrowest bracket for a budget. With None, use just the user's own points."""
        faces, notes = self.faces, []
        if faces is None:
            return self._by_paper(budget or self.paper.largest_budget)
        if budget is not None:
            size, reason = faces.rule_for(faces.narrowest).n, "no narrower rule fits it"
            if not self.is_fixed:
                estimate, left = self._weigh_paper(faces, budget, spare=budget - size)
                if estimate < faces.narrowest:
                    return self._by_paper(left)
                reason += f", and the paper's method would give about {to_decimal(estimate, 1)}"
            notes = _unused(budget, size, reason)
        return Outcome(faces.bounds(faces.narrowest, self.progress), "faces", notes)

    def _weigh_paper(self, faces: FaceMethod, budget: int, spare: int) -> tuple[Fraction, int]:
        """Guess the width of the paper's bracket, and return it with what is left of the budget.

        The corners give a range. Only if the rule's width lies in it is a trial paid for, out of
        the `spare` points that the rule does not need. With no trial, the guess is its lower end,
        which is the more accurate. For 512 points in d = 8, that costs the minimum a factor of 1.8
        in width, but the middle would cost the product 2.8.
        """
        paper, share = self.paper, self.paper.marginal_share(budget)
        least, most = (
            paper.estimate(budget, faces.corners.sensitivity(share, is_diagonal=is_diagonal))
            for is_diagonal in (False, True)
        )
        trial = min(budget // 16, spare, TELLING_TRIAL)
        if trial < SMALLEST_TRIAL or not least < faces.narrowest <= most:
            return least, budget
        sensitivity = paper.sensitivity(trial, paper.bounds(trial, self.progress))
        return paper.estimate(budget - trial, sensitivity), budget - trial

    def _by_paper(self, budget: int) -> Outcome:
        reason = "no larger sets that fit it are known to be better"
        if not self.paper.needs_goal:
            reason = "the sets are your own"
        elif budget > self.paper.largest_budget:
            reason = "no set may be larger"
        notes = _unused(budget, self.paper.size(budget), reason)
        return Outcome(self.paper.bounds(budget, self.progress), "paper", notes)

    def within_width(self, width: Fraction) -> Outcome:
        """Return a bracket of at most this width. A rule that gives it takes the fewest points."""
        faces = self.faces
        if faces and faces.narrowest <= width:
            return Outcome(faces.bounds(width, self.progress), "faces")
        if faces and self.is_fixed:
            self._refuse(width, None)
        outlook = self.paper.approach(width, self.progress)
        low, high = outlook.bounds
        if high - low > width:
            self._refuse(width, outlook)
        return Outcome(outlook.bounds, "paper")

    def _refuse(self, width: Fraction, outlook: Outlook | None) -> NoReturn:
        offers = []
        if faces := self.faces:
            # A little more, so that the figure still serves as a float.
            narrowest = to_decimal(faces.narrowest * Fraction(1001, 1000), 4, 1)
            size = faces.rule_for(faces.narrowest).n
            offers.append((faces.narrowest, f"{narrowest}, by a rule of {size} points"))
        if outlook:
            low, high = outlook.bounds
            way = f"by the paper's method with a budget of {self.paper.largest_budget}"
            if outlook.is_estimate:
                offer = f"about {to_decimal(outlook.narrowest, 2, 1)}, {way}, as trials suggest"
            else:
                found = f"[{to_decimal(low, 15, -1)}, {to_decimal(high, 15, 1)}]"
                offer = f"{to_decimal(outlook.narrowest, 4, 1)}, {way}, which gave {found}"
            offers.append((outlook.narrowest, offer))
        reach = "reach" if outlook else "reach of this method"
        best_first = "; or else ".join(offer for _, offer in sorted(offers))
        raise InputError(
            f"a width of {to_decimal(width, 4)} is out of {reach}; "
            f"the narrowest that can be had is {best_first}"
        )


def _unused(budget: int, used: int, reason: str) -> list[str]:
    """Return a note if much of the budget goes unused."""
    if budget - used < _MUCH_UNUSED * budget:
        return []
    return [f"the bracket uses only {used} points of the budget of {budget}: {reason}"]
