"""About how long the search for one rho would take."""

from __future__ import annotations

import math

from ...catalogs import Estimate, Key, origin
from ...common import flag, integer, seconds
from .target import Target, cell_flags, check_net_size

# In the units of `Tree.work`. A sample takes up to about three times as many microseconds.
QUICK_WORK, _FULL_WORK = 2e6, 1e7
_MOST_SECONDS = 50.0


def estimate_search(
    m: int,
    d: int,
    rho: int,
    *,
    nonsingular: bool = False,
    seed: int = 0,
    time_limit: float | None = None,
) -> Estimate:
    """Estimate what it takes to rule out a rho, from a random sample of the search tree.

    Parameters
    ----------
    m, d : int
        The nets have 2^m points in d dimensions, with m at most 32; for d > 8, at most 16.
    rho : int
        The strength in question.
    nonsingular : bool
        Whether only nets of nonsingular matrices are searched.
    seed : int
        Of the sample. It decides the nodes, while the seconds are measured.
    time_limit : float, optional
        In seconds, by default 50. The largest sample that is finished by then is used.

    Returns
    -------
    Estimate
        Its `nodes`, and the `seconds` that `refute` would take on one core, to two digits. If such
        a net exists, the search may end much sooner.

    Raises
    ------
    CheckError
        If the sample has such a net.
    UndecidedError
        If the time is too short for any sample.
    InputError
        For an argument of the wrong kind, or a size past the limits.

    Examples
    --------
    >>> estimate_search(m=5, d=3, rho=4).nodes
    11
    """
    m, d = check_net_size(m, d)
    key = Key("nets", d, m, "nonsingular" if flag("nonsingular", nonsingular) else "any")
    rho, seed = integer("rho", rho, most=m), integer("seed", seed, least=0)
    limit = _MOST_SECONDS if time_limit is None else seconds("time_limit", time_limit)
    return estimate_of(key, rho, seed, _FULL_WORK, limit)


def estimate_of(key: Key, rho: int, seed: int, work: float, time_limit: float) -> Estimate:
    """Do `estimate_search` with about this much of `Tree.work`."""
    from .sampling import tree_size

    target = Target(key.m, key.d, rho, key.variant == "nonsingular")
    size = tree_size(target, seed, work, time_limit)
    made_by = origin(f"nnld search nets {cell_flags(key)} --estimate --seed {seed}", seed=seed)
    return Estimate(rho, _two_digits(size.nodes), _two_digits(size.seconds), made_by)


def _two_digits(value: float) -> int:
    whole = math.ceil(value)
    return round(whole, 2 - len(str(whole)))
