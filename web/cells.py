"""What the page of a cell says: its figures, its bounds with their reasons, and how to check."""

from __future__ import annotations

import re
from collections.abc import Container
from dataclasses import dataclass
from fractions import Fraction

from ..catalogs import (
    ArrayRecord,
    Catalog,
    CountRecord,
    Key,
    NetRecord,
    Record,
    RuleRecord,
    SetRecord,
    papers_score,
    reasons_of,
)
from .addresses import name_of, page_of
from .grids import sign_of
from .pictures import size_of

_SHORT = 24  # characters of a fraction that is shown
_QUICK_TO_VERIFY = 2**14  # points
_REASON = re.compile(r"d=(\d+), m=(\d+): rho ([<>])= (\d+) \((.*)\)")
_EXPLAINED = {  # where the guide explains a reason; all others are rules between cells
    "checked witness": "witness",
    "measured on that net": "witness",
    "a permutation net": "theorem",
    "rho is at most m": "theorem",
    "theorem on nonsingular nets": "theorem",
    "replayed refutation": "refutation",
    "streamed refutation": "refutation",
    "exhaustive run": "reported",
    "solver's claim": "reported",
}


@dataclass(frozen=True)
class Reason:
    """One link of a chain: a claim, why it holds, and the cell that it is about."""

    claim: str
    why: str
    topic: str  # an anchor in the guide
    cell: str = ""
    link: str | None = None


@dataclass(frozen=True)
class Bound:
    """One side of what is known of a cell."""

    title: str
    reasons: list[Reason]


def figures_of(record: Record, catalog: Catalog) -> list[tuple[str, str]]:
    """Return the labels and the values of a cell's figures."""
    if isinstance(record, CountRecord):
        return [
            ("matrices", str(record.total)),
            ("permutations among them", str(record.permutation)),
        ]
    figures = [("points", f"{size_of(record):,} in dimension {record.d}")]
    if isinstance(record, RuleRecord):
        for axes, (low, high) in record.best_extremes.items():
            span = f"{float(low * 2**record.m):.4f} to {float(high * 2**record.m):.4f}"
            figures.append((f"n δ on {', '.join(f'x{j + 1}' for j in axes)}", span))
        return figures
    figures.append(("sign", sign_of(record)))
    if isinstance(record, SetRecord):
        figures.append(("n times the size of the bias", f"{float(record.score):.4f}"))
        whose = "the best net" if record.sign == "nnld" else "the best Hammersley product"
        figures.append((f"the same for {whose}", f"{float(papers_score(catalog, record)):.4f}"))
    else:
        figures += [("strength ρ", str(record.rho)), ("t", str(record.m - record.rho))]
    if isinstance(record, NetRecord):
        figures.append(("ρ of the best permutation net", str(record.permutation_rho)))
        figures.append(("distinct points", f"{record.distinct_points:,}"))
    elif isinstance(record, ArrayRecord):
        terms = ", ".join(f"A{w} = {count}" for w, count in record.spectrum.items())
        figures.append(("spectrum", terms or "empty"))
    return [*figures, ("bias", _value(record.bias)), ("D*", _value(record.star_discrepancy))]


def _value(exact: str | None) -> str:
    if exact is None:
        return "not computed"
    decimal = f"{float(Fraction(exact)):.6g}"
    return f"{decimal}\n{exact}" if len(exact) <= _SHORT else decimal


def bounds_of(record: Record, pages: Container[Key]) -> list[Bound]:
    """Return what the witness shows and what rules out better, each with its reasons."""
    if isinstance(record, NetRecord):
        titles = {
            "lower": f"Lower bound: ρ ≥ {record.rho}",
            "upper": f"Upper bound, for digital nets in base 2: ρ ≤ {record.rho_upper}",
            "reported": f"Reported, not proved: ρ ≤ {record.rho_reported}",
        }
        return [
            Bound(titles[side], [_linked(text, record.key, pages) for text in chain])
            for side, chain in reasons_of(record).items()
            if chain
        ]
    if isinstance(record, ArrayRecord):
        return _bounds_of_array(record)
    if isinstance(record, CountRecord):
        return [Bound("Exact", [Reason("counted twice", "by two programs", "witness")])]
    what = "size of the bias" if isinstance(record, SetRecord) else "range of δ"
    below = Reason("evenly spaced points are best on one axis", "", "")
    return [
        Bound(f"Upper bound on the least {what}", [_witness("that of these points")]),
        Bound("Lower bound", [below]) if record.optimal else Bound("No lower bound is known", []),
    ]


def _witness(claim: str) -> Reason:
    return Reason(claim, "checked witness", "witness")


def _bounds_of_array(record: ArrayRecord) -> list[Bound]:
    closed_form = Reason(f"ρ ≤ {record.rho_upper}", "theorem on arrays", "theorem")
    bounds = [
        Bound(f"Lower bound: ρ ≥ {record.rho}", [_witness("this array")]),
        Bound(f"Upper bound, for permutation arrays: ρ ≤ {record.rho_upper}", [closed_form]),
    ]
    if record.objective == "spectrum":
        claim = "this spectrum is the least" if record.optimal else "another spectrum is less"
        return [*bounds, Bound("Spectrum", [Reason(claim, "the greedy theorem", "theorem")])]
    name = "bias" if record.objective == "bias" else "D*"
    if record.bound is None:
        return [*bounds, Bound(f"No lower bound on the {name} is known", [])]
    claim, why = f"{name} ≥ {_value(record.bound.values[0])}", record.bound.evidence
    return [*bounds, Bound("Reported, not proved", [Reason(claim, why, "reported")])]


def _linked(text: str, own: Key, pages: Container[Key]) -> Reason:
    """Return a reason of the catalog with links to its cell and to the guide."""
    if (match := _REASON.fullmatch(text)) is None:
        return Reason(text, "", "")
    d, m, relation, rho, why = match.groups()
    key = own._replace(d=int(d), m=int(m))
    if why == "a permutation net":
        key = Key("perm", key.d, key.m, "spectrum")
    claim = f"ρ {'≥' if relation == '>' else '≤'} {rho}"
    link = page_of(key) if key in pages and key != own else None
    return Reason(claim, why, _EXPLAINED.get(why, "rules"), f"d = {d}, m = {m}", link)


def checks_of(record: Record, suffixes: Container[str]) -> list[tuple[str, str]]:
    """Return the commands that check a cell's claims, each with what it shows."""
    key, checks = record.key, []
    source = next((name_of(key, end) for end in (".dnet", ".txt") if end in suffixes), None)
    if source and sign_of(record) and size_of(record) <= _QUICK_TO_VERIFY:
        wanted = sign_of(record).lower().replace(" ", "-")
        checks.append(("The sign", f"nnld verify {source} --signs --require {wanted}"))
    if source and isinstance(record, RuleRecord):
        checks.append(("The extremes of δ, as min and max", f"nnld verify {source}"))
    if ".dnet" in suffixes:
        checks.append(("ρ and t", f"nnld tvalue {source}"))
    for d, m, is_deep in _stored_sources(record):
        command = f"nnld catalog check --kind {key.kind} --d {d} --m {m}"
        what = "The record" if (d, m) == (key.d, key.m) else f"The record d = {d}, m = {m}"
        checks.append((what, f"{command} --deep" if is_deep else command))
    return checks


def _stored_sources(record: Record) -> list[tuple[int, int, bool]]:
    """Return the stored cells that a cell rests on, and whether each needs the deep check."""
    if not isinstance(record, NetRecord):
        return [(record.key.d, record.m, False)]
    sources: dict[tuple[int, int], bool] = {}
    for chain in reasons_of(record).values():
        match = _REASON.fullmatch(chain[0]) if chain else None
        if match and _EXPLAINED.get(match[5]) != "theorem":
            place = int(match[1]), int(match[2])
            is_deep = match[5] in ("streamed refutation", "exhaustive run")
            sources[place] = sources.get(place, False) or is_deep
    return [(d, m, is_deep) for (d, m), is_deep in sources.items()]
