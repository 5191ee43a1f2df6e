"""The folder of a catalog: a file for each cell."""

from __future__ import annotations

from pathlib import Path
from typing import Any, get_args

from ...common import InputError
from ..base import Kind
from .documents import read_document

SHIPPED = Path(__file__).parents[1] / "data"


def files_in(folder: Path, kind: Kind | None = None) -> list[Path]:
    """Return the record files of a folder."""
    kinds = [kind] if kind else get_args(Kind)
    found = (path for name in kinds for path in (folder / name).glob("*.json"))
    # Hidden files are not ours: macOS, for one, writes "._name" beside copied files.
    return sorted((path for path in found if not path.name.startswith(".")), key=str)


def read_record(path: Path, record_type: Any, *, trusting: bool = False) -> Any:
    """Return the record of a file, unverified; `trusting` ignores the digest."""
    record = read_document(path, record_type, trusting=trusting)
    if path.parts[-2:] != record.key.path.parts:
        raise InputError(
            f"{path}: holds the cell {record.key}, whose file is {record.key.path}; "
            "rename it or move it away"
        )
    return record
