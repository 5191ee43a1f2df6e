"""Where a night's time goes.

An exhaustive search that can end within the night goes first, as its result is certain. The other
cells share the rest by the gain that each promises for a second of work.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import msgspec

from ...catalogs import Key
from ...common import counted, duration
from ..jobs import Job

# A gain counts half once the work on its cell has grown by this share, within these seconds. So the
# large gains of a cell's first moments do not hold the time for long.
_HALVING_SHARE = 0.25
_LEAST_HALF_LIFE = 5.0
_MOST_HALF_LIFE = 300.0
_HOPE = 0.002  # the gain that any cell is trusted to have in it; so none is left for good
_FIRST_SECONDS = 10.0  # added to all times, so that a lucky first moment counts for little
_COORDINATES_A_SECOND = 1000  # roughly, in the first round on a large set
_MOST_FIRST_SECONDS = 600.0
_NAMED = 3  # cells, in a line


class Recent(msgspec.Struct, frozen=True):
    """The gains of a cell, each a share of its score, and its seconds. Both fade with work."""

    gain: float = 0.0
    seconds: float = 0.0

    def after_work(self, seconds: float, earlier_seconds: float) -> Recent:
        """Return the sums after a task, on a cell that has had `earlier_seconds` in all."""
        half_life = _HALVING_SHARE * (earlier_seconds + seconds)
        kept = 0.5 ** (seconds / min(max(half_life, _LEAST_HALF_LIFE), _MOST_HALF_LIFE))
        return Recent(kept * self.gain, kept * self.seconds + seconds)


def promise(key: Key, recent: Recent, total_seconds: float, running_seconds: float) -> float:
    """Return the gain that a second of work on a cell may bring. Running tasks have had none."""
    start = _FIRST_SECONDS + min(key.n * key.d / _COORDINATES_A_SECOND, _MOST_FIRST_SECONDS)
    seen = recent.gain / (recent.seconds + running_seconds + _FIRST_SECONDS)
    return seen + _HOPE / (total_seconds + start)


@dataclass(frozen=True)
class Choice:
    """What a run works on, for now."""

    first: dict[Key, float]  # exhaustive searches that fit, with their seconds, the least first
    shared: list[Key]
    too_long: dict[Key, float]  # exhaustive searches that get no time

    def lines(self) -> Iterator[str]:
        """Say what was chosen, and why."""
        if self.first:
            yield f"First, as they fit the time of the cores: {_with_estimates(self.first)}."
        if self.shared:
            yield (
                f"{'Then' if self.first else 'All time goes to'} {describe_cells(self.shared)}: "
                "each is tried, and gets more by its recent gain for the time spent."
            )
        if self.too_long:
            yield (
                f"Left out, as they would not end in time: {_with_estimates(self.too_long)}. "
                "A plan that names such a cell works on it."
            )


def choose(jobs: list[Job], core_seconds: float, may_leave_out: bool) -> Choice:
    """Sort open cells by whether their estimates, the least first, add up to the time there is."""
    estimates = {job.key: job.seconds_left() for job in jobs if job.is_exhaustive}
    known = sorted((seconds, key) for key, seconds in estimates.items() if seconds is not None)
    first = {}
    too_long = {}
    for seconds, key in known:
        if seconds <= core_seconds:
            first[key] = seconds
            core_seconds -= seconds
        elif may_leave_out:
            too_long[key] = seconds
    shared = [job.key for job in jobs if job.key not in first and job.key not in too_long]
    return Choice(first, shared, too_long)


def describe_cells(keys: list[Key]) -> str:
    """Return the names of a few cells, or how many there are of each kind."""
    kinds = [key.kind for key in keys]
    counts = (f"{kinds.count(kind)} {kind}" for kind in dict.fromkeys(kinds))
    names = map(str, keys) if len(keys) <= _NAMED else counts
    return f"{counted(len(keys), 'open cell')} ({', '.join(names)})"


def _with_estimates(estimates: dict[Key, float]) -> str:
    named = [f"{key} (about {duration(seconds)})" for key, seconds in estimates.items()]
    rest = f", and {len(named) - _NAMED} more" if len(named) > _NAMED else ""
    return ", ".join(named[:_NAMED]) + rest
