"""Which cells a run works on, the job of each, and playing one of its rounds again."""

from __future__ import annotations

import tomllib
from collections.abc import Mapping
from typing import Any, Literal

import msgspec

from ...catalogs import Catalog, Key, Kind, Record, cell_key
from ...common import InputError, PathLike, brief, choice, deadline_after, items, path_of
from ...pointsets import read_text
from ..arrays.job import Arrays
from ..jobs import Job, Section
from ..nets.count import Counts
from ..nets.job import Nets
from ..pacing import Forecast
from ..rounds import Round, RoundsJob, find_start, keep_start
from ..rules.job import Rules
from ..sets.job import Sets
from ..star.job import Stars

_MAX_PLAN_BYTES = 2**20


def _section(value: object, section: type[Section]) -> Section:
    if isinstance(value, section):
        return value
    if not isinstance(value, dict):
        raise InputError(f"each item of {section.kind} must be a dictionary, not {brief(value)}")
    _refuse_other_keys(value, section)
    try:
        return section(**value)
    except TypeError as error:
        raise InputError(f"{section.kind}: {error}") from None


def _refuse_other_keys(table: dict[Any, Any], section: type[Section]) -> None:
    for name in table:
        if name not in section.__struct_fields__:
            raise InputError(f"{brief(name)} does not apply here; {_what_it_takes(section)}")


def _what_it_takes(section: type[Section]) -> str:
    return f"[[{section.kind}]] takes {', '.join(section.__struct_fields__)}"


class Plan(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """The cells of the catalog that a run works on.

    Each parameter is a list of sections, as in a plan's file. A section is a dictionary, and
    stands for every combination of its values. A size is a number, a list, or a text such as
    ``"4..12"``.

    Parameters
    ----------
    perm : list of dict, optional
        Permutation arrays: `m`, `d`, and `objective`, which is "spectrum" (the default), "bias",
        "star", or a list of these.
    nets : list of dict, optional
        NNLD nets in base 2: `m`, `d`, and `family`, which is "any" (the default), "nonsingular",
        or a list of both.
    count : list of dict, optional
        Counts of two-dimensional NNLD nets: `m`.
    rule : list of dict, optional
        Rules for the face bracket: `m` and `d`.
    sets : list of dict, optional
        One-sided sets: `m`, `d`, and `sign`, which is "nnld", "closed-npld", or by default both.
    star : list of dict, optional
        Sets of small star discrepancy: `n` and `d`.

    Raises
    ------
    InputError
        If a section lacks a key or has an unknown one.

    Examples
    --------
    >>> plan = Plan(nets=[{"m": "9..10", "d": 3}], count=[{"m": 4}])
    >>> [str(cell) for cell in plan.cells()]
    ['count d=2 m=4', 'nets d=3 m=9 any', 'nets d=3 m=10 any']
    """

    perm: list[Arrays] = []
    nets: list[Nets] = []
    count: list[Counts] = []
    rule: list[Rules] = []
    sets: list[Sets] = []
    star: list[Stars] = []

    def __post_init__(self) -> None:
        for name, kind in _SECTIONS.items():
            sections = [_section(value, kind) for value in items(name, getattr(self, name))]
            msgspec.structs.force_setattr(self, name, sections)

    def cells(self) -> list[Key]:
        """Return the key of each cell of the plan once, in the order of m.

        Raises
        ------
        InputError
            If a size or a word is one that its search cannot take.
        """
        sections = [section for name in _SECTIONS for section in getattr(self, name)]
        keys = {key for section in sections for key in section.cells()}
        return sorted(keys, key=lambda key: (key.digits, key))


_SECTIONS: dict[str, type[Section]] = {
    "perm": Arrays,
    "nets": Nets,
    "count": Counts,
    "rule": Rules,
    "sets": Sets,
    "star": Stars,
}


def job_for(key: Key, catalog: Catalog) -> Job:
    """Return the job for a cell, starting from the catalog's record and checkpoints."""
    return _SECTIONS[key.kind].job(key, catalog, "", catalog.folder / "checkpoints")


def cell_of(kind: Kind, d: int, sizes: Mapping[str, int | None], variant: str) -> Key:
    """Return the cell that the flags of a round name; refuse one that no plan could name."""
    for name in sizes:
        choice("the name of a size", name, Literal["m", "n"])
    key = cell_key(kind, d=d, m=sizes.get("m"), n=sizes.get("n"), variant=variant)
    _SECTIONS[key.kind].check(key)
    return key


def default_plan() -> Plan:
    """Return the plan that covers the shipped catalog, as far as its searches reach.

    A run skips the cells that are settled.

    Examples
    --------
    >>> Key("nets", 3, 8, "any") in default_plan().cells()
    True
    """
    sections: dict[str, Any] = {name: kind.defaults() for name, kind in _SECTIONS.items()}
    return Plan(**sections)


def read_plan(path: PathLike) -> Plan:
    r"""Read a plan from a TOML file. Letter case does not matter.

    Parameters
    ----------
    path : str or path
        A file of sections such as ``[[nets]]``, with the names and keys that `Plan` describes.

    Raises
    ------
    InputError
        If the file cannot be read, is no plan, has no cell, or asks for a size that no search
        can take.

    Examples
    --------
    >>> from pathlib import Path
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     path = Path(folder, "plan.toml")
    ...     _ = path.write_text("[[nets]]\nm = '9..12'\nd = [3, 4]\n")
    ...     len(read_plan(path).cells())
    8
    """
    text = read_text(path_of("path", path), _MAX_PLAN_BYTES)
    try:
        plan = _plan_of(tomllib.loads(text.lower()))
        if not plan.cells():
            names = ", ".join(f"[[{name}]]" for name in _SECTIONS)
            raise InputError(f"the plan has no section; use {names}")
    except (ValueError, msgspec.ValidationError, RecursionError) as error:
        raise InputError(f"{path}: {error}") from None
    return plan


def _plan_of(tables: dict[str, Any]) -> Plan:
    """Convert each kind's sections alone first, so that an error can say what they take."""
    for name in tables.keys() & _SECTIONS.keys():
        if not isinstance(tables[name], list):
            raise InputError(f"begin the section with [[{name}]], in double brackets")
        for table in tables[name]:
            if isinstance(table, dict):
                _refuse_other_keys(table, _SECTIONS[name])
        try:
            msgspec.convert({name: tables[name]}, Plan)
        except msgspec.ValidationError as error:
            raise InputError(f"{error}; {_what_it_takes(_SECTIONS[name])}") from None
    return msgspec.convert(tables, Plan)


def play_round(
    key: Key, catalog: Catalog, seed: int, steps: int, start: str | None, time_limit: float | None
) -> Record | None:
    """Return what a round finds from the record with the digest `start`, if that is better."""
    job = job_for(key, catalog)
    if not isinstance(job, RoundsJob):
        raise InputError(f"the search for {key} is exhaustive, and has no rounds")
    this = Round(key, find_start(catalog, key, start) if start else None, seed, steps)
    deadline = deadline_after(time_limit)
    smaller_way = "fewer steps are quicker, but find something else"
    Forecast(f"this round of {key}", smaller_way, deadline).expect(job.round_seconds(this))
    found = job.play(this, deadline)
    if found and this.start:
        keep_start(catalog, this.start)
    return found.record if found else None
