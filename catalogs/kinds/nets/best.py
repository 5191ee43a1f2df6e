"""The best net of any cell, and its bounds, from the files of all cells and the reductions."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import TypeAlias, cast, get_args

from msgspec.structs import replace

from ....common import CheckError
from ...keys import Key
from ...record import WEAKNESS
from ...storage import is_verified
from ..base import Sources, StoredFile
from ..perm import ArrayRecord, files_of_size, greedy_record
from .record import Family, NetRecord, RhoBound, claim_of, net_rank, theorem_rho, with_estimate_of
from .reductions import carried_bound, carried_net, distance, loss, multiples, permutation_net

MAX_DERIVED_D = 8
MAX_DERIVED_M = 32
"""Up to these sizes every cell of nets has a record, stored or not."""

NetFile: TypeAlias = StoredFile[NetRecord]


def derived_cells() -> Iterable[Key]:
    """Return the cells that have a record even with no file."""
    sizes = product(range(1, MAX_DERIVED_D + 1), range(1, MAX_DERIVED_M + 1), get_args(Family))
    return (Key("nets", d, m, family) for d, m, family in sizes)


def known_net(key: Key, sources: Sources) -> NetRecord | None:
    """Return the record of a cell that is stored, or is one of `derived_cells`."""
    is_derived = sources.has_shipped and key.m <= MAX_DERIVED_M and key.d <= MAX_DERIVED_D
    if key.variant in get_args(Family) and (is_derived or sources.stored(key)):
        return best_net(key, sources)
    return None


def best_net(key: Key, sources: Sources, files: list[NetFile] | None = None) -> NetRecord:
    """Return the record of a cell of any size, from `files` or else from all."""
    files = sources.files("nets") if files is None else files
    witness = _best_witness(key, files, sources)
    bound = proved_bound(key, files, sources) or witness.bound
    require_consistent(witness, bound)
    best = replace(witness, bound=bound, reported=())
    reported = _reported_bound(key, files, sources, bound.rho)
    if reported is not None and reported.rho >= witness.rho:
        best = replace(best, reported=(reported,))
    own = [file for file in files if file.key == key and file.record.estimate]
    return with_estimate_of(best, [file.record for file in own if sources.is_sound(file)])


def other_files(path: Path, sources: Sources) -> list[NetFile]:
    """Return the files of nets, but for one."""
    return [file for file in sources.files("nets") if file.path != path]


def require_consistent(witness: NetRecord, proved: RhoBound) -> None:
    """Raise `CheckError` if a verified net beats a proved bound: a check is then wrong."""
    if proved.rho < witness.rho:
        raise CheckError(
            f"{witness.key}: a net with rho = {witness.rho} contradicts the upper bound "
            f"{proved.rho} ({proved.evidence})"
        )


def stronger_net(key: Key, rho: int, files: list[NetFile], sources: Sources) -> NetFile | None:
    """Return the best and nearest sound file whose net gives a cell more than this rho."""
    stronger = []
    for file in files:
        lost = loss(file.key, key)
        if lost is not None and file.record.rho - lost > rho:
            order = lost - file.record.rho, distance(file.key, key), net_rank(file.record)
            stronger.append((order, file))
    stronger.sort(key=lambda pair: pair[0])
    return next((file for _, file in stronger if sources.is_sound(file)), None)


def _best_witness(key: Key, files: list[NetFile], sources: Sources) -> NetRecord:
    """Choose by rho and then by bias; a net is carried over only where that gains rho."""
    best = permutation_net(_least_bias_array(key, sources), cast(Family, key.variant))
    own = [file for file in files if file.key == key]
    for file in sorted(own, key=lambda file: net_rank(file.record)):
        if net_rank(file.record) <= net_rank(best) and sources.is_sound(file):
            best = file.record
            break
    stronger = stronger_net(key, best.rho, files, sources)
    if stronger:
        # A test shows that no shipped net gains on the way, which keeps `show` quick.
        best = carried_net(stronger.record, key, measure=not stronger.is_shipped)
    return replace(best, bound=RhoBound(theorem_rho(key), "theorem", best.origin))


def _least_bias_array(key: Key, sources: Sources) -> ArrayRecord:
    files = files_of_size(key.m, key.d, 2, sources)
    for file in sorted(files, key=lambda file: Fraction(file.record.bias or 1)):
        if sources.is_sound(file):
            return file.record
    return greedy_record(key.m, key.d)


def proved_bound(
    key: Key, files: list[NetFile], sources: Sources, *, streamed: bool = True
) -> RhoBound | None:
    """Return the tightest proved bound, if it is below the theorem's."""
    bounds = [(file.record.bound, file) for file in files]
    if streamed:
        reports = ((bound, file) for file in files for bound in file.record.reported)
        bounds += [(bound, file) for bound, file in reports if _was_streamed(bound, file)]
    for bound, source, file in _tightest_first(key, bounds, theorem_rho(key)):
        if sources.is_sound(file):
            return carried_bound(bound, source, key)
    return None


def _reported_bound(
    key: Key, files: list[NetFile], sources: Sources, proved: int
) -> RhoBound | None:
    """Return the tightest reported bound below the proved one that no witness beats."""
    bounds = [(bound, file) for file in files for bound in file.record.reported]
    for bound, source, file in _tightest_first(key, bounds, proved):
        if sources.is_sound(file) and bound in sources.unbeaten(file).reported:
            # Whatever another machine says that it streamed is only reported here.
            return carried_bound(replace(bound, evidence="exhaustive run"), source, key)
    return None


def _was_streamed(bound: RhoBound, file: NetFile) -> bool:
    """Return whether the checker has accepted the bound's refutation, here or before shipping."""
    if bound.evidence != "streamed refutation":
        return False
    return file.is_shipped or is_verified(claim_of(file.key, bound.rho))


def _tightest_first(
    key: Key, bounds: Iterable[tuple[RhoBound, NetFile]], below: int
) -> list[tuple[RhoBound, Key, NetFile]]:
    """Return the bounds that give a cell one under `below`; in a tie the strongest and nearest."""
    rated = []
    for stored, file in bounds:
        if stored.rho >= below or loss(key, file.key) is None:  # nor can its multiples serve
            continue
        for bound, source in multiples(stored, file.key):
            lost = loss(key, source)
            if lost is not None and bound.rho + lost < below:
                order = bound.rho + lost, WEAKNESS[bound.evidence], distance(key, source)
                rated.append((order, (bound, source, file)))
    return [entry for _, entry in sorted(rated, key=lambda pair: pair[0])]
