"""An integral, and the completely monotone functions through which it is bounded."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from ..common import InputError, Interval, instance, located
from ..pointsets import NumberLike, as_fraction
from .sampling import BoxLike, Domain, Function, Sampler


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
    error : number
        A bound on the error of each value of h.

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
    error: NumberLike = 0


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
        self.d, self.sampler = d, Sampler(functions, Domain.of(d, box, decreasing, exact), exact)
        if error is None:  # a function's own bound is for floats in the unit cube
            error = 0 if exact or box is not None else getattr(f, "error", 0)
        self.error = size_of("error", error)
        self.parts, self._known = [Monotone("f", 1, Fraction(0), self.error)], Fraction(0)
        if control:
            with located("the integral of the control variate"):
                self._known = as_fraction(control.integral)
            weights = [(1, "f + plus h", size_of("plus", control.plus))]
            if control.minus is not None:
                weights.append((-1, "minus h - f", size_of("minus", control.minus)))
            slack = size_of("the error of the control variate", control.error)
            self.parts = [Monotone(name, s, w, self.error + w * slack) for s, name, w in weights]

    def integral(self, means: Sequence[tuple[Fraction | None, Fraction]]) -> Interval:
        """Turn bounds on the mean of each part into bounds on the integral of f.

        A part's lower bound may be None, if another part gives that side of the integral.
        """
        lowers: list[Fraction] = []
        uppers: list[Fraction] = []
        for part, (low, high) in zip(self.parts, means, strict=True):
            below, above = (lowers, uppers) if part.sign > 0 else (uppers, lowers)
            for side, mean in ((below, low), (above, high)):
                if mean is not None:
                    whole = mean * self.sampler.domain.volume - part.weight * self._known
                    side.append(part.sign * whole)
        return max(lowers), min(uppers)


def size_of(name: str, value: NumberLike) -> Fraction:
    """Return a number that must not be negative, exactly."""
    with located(name):
        size = as_fraction(value)
    if size < 0:
        raise InputError(f"{name} must not be negative, but is {value}")
    return size
