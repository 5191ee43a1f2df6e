"""The files that the page of a cell offers."""

from __future__ import annotations

from dataclasses import dataclass

from ..catalogs import VIEWS, Description, Record, latex_of
from ..pointsets import PointSet, format_json, render
from .addresses import name_of

_SHORT = 2**14  # bytes
_FEW_POINTS = 2**10
_FEW_STORED_POINTS = 2**14  # where the record lists them: they have no shorter form


@dataclass(frozen=True)
class Download:
    """A file, and the words of its link."""

    name: str
    label: str
    content: bytes

    @property
    def short_text(self) -> str | None:
        """The content, if it is short enough to be in the page too; downloads.js says why."""
        return self.content.decode() if len(self.content) <= _SHORT else None


def downloads_of(record: Record, described: Description) -> dict[str, Download]:
    """Return the files of a cell, by their suffix."""
    view, files = VIEWS[record.key.kind], {}
    bulk = view.bulk(record)
    if described.net is not None:
        files[".dnet"] = "Generator matrices (dnet)", render(described.net, "dnet").content
    is_few = record.key.n <= (_FEW_STORED_POINTS if bulk else _FEW_POINTS)
    points = view.points(record) if is_few else None
    if points is not None:
        files[".txt"] = "Exact points", _exact_text(points)
    files[".json"] = "JSON", format_json(described.fields | bulk).encode()
    files[".tex"] = "LaTeX", latex_of(described).encode()
    return {suffix: Download(name_of(record.key, suffix), *file) for suffix, file in files.items()}


def _exact_text(points: PointSet) -> bytes:
    """Return decimals, which more programs read, unless the writer has had to round them."""
    decimals = render(points, "decimals")
    return render(points, "fractions").content if decimals.notes else decimals.content
