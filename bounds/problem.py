"""An integral, and the completely monotone functions through which it is bounded."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from ..common import InputError, Interval, instance, located
from ..pointsets import NumberLike, as_fraction
from .domain import BoxLike, Domain
from .integrands import growth_of
from .sampling import Function, Sampler


@dataclass(frozen=True)
class ControlVariate:
    """A function h with a known integral, for an f that is not completely monotone itself.

    ``f + plus * h`` must be completely monotone, and so must ``minus * h - f`` if `minus` is
    given. With both, the paper's method needs no NPLD points (Section 7 of the paper).

    Parameters
    ----------
    h : callable
        Maps an (n, d) array to n values.
    integral : number
        The integral of h over the box of integration. It counts as exact, so give a string or a
        `Fraction` if it is no float.
    plus : number
        A weight from 0 on that makes ``f + plus * h`` completely monotone.
    minus : number, optional
        One that makes ``minus * h - f`` so.
    error : number, optional
        A bound on the error of each value of h; by default ``h.error``, or else 0.

    Examples
    --------
    ``x - x^2`` is not increasing, but it is once x^2 is added.

    >>> from nnld.bounds import bracket
    >>> control = ControlVariate(lambda x: x[:, 0] ** 2, integral="1/3", plus=1)
    >>> "1/6" in bracket(lambda x: x[:, 0] - x[:, 0] ** 2, 1, budget=64, control=control)
    True
    """

    h: Function
    integral: NumberLike
    plus: NumberLike
    minus: NumberLike | None = None
    error: NumberLike | None = None


@dataclass(frozen=True)
class Monotone:
    """A *part*: the completely monotone function ``sign * f + weight * h``.

    Without a control variate h the only part is f. Each computed value errs by at most `error`.
    """

    name: str
    sign: int
    weight: Fraction
    error: Fraction

    def of(self, values: Sequence[Fraction]) -> Fraction:
        """Return its value, or mean, from those of f and h."""
        return self.sign * values[0] + sum(self.weight * h for h in values[1:])


class IntegrationProblem:
    """The integrand with all that the user says about it."""

    def __init__(
        self,
        f: Function,
        d: int,
        *,
        error: NumberLike | None,
        exact: bool,
        box: BoxLike | None,
        decreasing: Iterable[int],
        control: ControlVariate | None,
    ) -> None:
        functions = {"the integrand": f}
        if control is not None:
            functions["the control variate"] = instance("control", control, ControlVariate).h
        self.d = d
        self._box = Domain.of(d, box, decreasing)
        self.sampler = Sampler(functions, self._box if exact else self._box.nearest(), exact)
        self.notes: list[str] = []
        self.error = self._error_of("error", f, error)
        self.control_error = Fraction(0)
        self.parts = [Monotone("f", 1, Fraction(0), self.error)]
        self._known = Fraction(0)
        if control:
            with located("the integral of the control variate"):
                self._known = as_fraction(control.integral)
            name = "the error of the control variate"
            self.control_error = self._error_of(name, control.h, control.error)
            weights = [(1, "f + plus h", size_of("plus", control.plus))]
            if control.minus is not None:
                weights.append((-1, "minus h - f", size_of("minus", control.minus)))
            self.parts = [
                Monotone(name, sign, weight, self.error + weight * self.control_error)
                for sign, name, weight in weights
            ]

    def _error_of(self, name: str, function: Function, stated: NumberLike | None) -> Fraction:
        if stated is not None:
            return size_of(name, stated)
        sides = self.sampler.domain.sides
        exact = self.sampler.exact
        return size_of(name, getattr(function, "error", 0)) * growth_of(function, sides, exact)

    @cached_property
    def _slivers(self) -> list[Interval]:
        """For each part, the range of its integral over the box less that over the sampler's.

        The two differ if an end of the box is no float. On the slivers between them a part lies
        between its values at the start and at the end of any box that holds both.
        """
        box = self._box
        sampled = self.sampler.domain
        none = (Fraction(0), Fraction(0))
        if box == sampled:
            return [none for _ in self.parts]
        try:
            first, last = self.sampler.values_at(box.outer_corners())
        except InputError:
            sides = " x ".join(f"[{low}, {high}]" for low, high in sampled.sides)
            self.notes.append(
                "some ends of the box are no floats, and f fails just beyond them; so the bounds "
                f"are for the box whose ends are the nearest floats, {sides}"
            )
            return [none for _ in self.parts]
        self.notes.append(
            "some ends of the box are no floats; the bounds are widened for that, and hold if f "
            "is monotone out to the next float"
        )
        shared = box.shared_volume(sampled)
        missed, added = box.volume - shared, sampled.volume - shared
        ranges = [(p.of(first) - p.error, p.of(last) + p.error) for p in self.parts]
        return [(missed * low - added * high, missed * high - added * low) for low, high in ranges]

    def integral(self, means: Sequence[tuple[Fraction | None, Fraction]]) -> Interval:
        """Turn bounds on the mean of each part into bounds on the integral of f.

        A part's lower bound may be None, if another part gives that side of the integral.
        """
        lowers: list[Fraction] = []
        uppers: list[Fraction] = []
        volume = self.sampler.domain.volume
        for part, ends, slivers in zip(self.parts, means, self._slivers, strict=True):
            sides = (lowers, uppers) if part.sign > 0 else (uppers, lowers)
            for side, mean, sliver in zip(sides, ends, slivers, strict=True):
                if mean is not None:
                    side.append(part.sign * (mean * volume + sliver - part.weight * self._known))
        return max(lowers), min(uppers)

    def width(self, spreads: Sequence[Fraction]) -> Fraction:
        """Return the most width of `integral`, if the mean of each part is known to that spread."""
        volume = self.sampler.domain.volume
        pairs = zip(spreads, self._slivers, strict=True)
        return min(spread * volume + high - low for spread, (low, high) in pairs)


def size_of(name: str, value: NumberLike) -> Fraction:
    """Return a number that must not be negative, exactly."""
    with located(name):
        size = as_fraction(value)
    if size < 0:
        raise InputError(f"{name} must not be negative, but is {value}")
    return size
