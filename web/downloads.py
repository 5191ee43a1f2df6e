"""The files that the page of a cell offers."""

from __future__ import annotations

from dataclasses import dataclass

from ..catalogs import (
    ArrayRecord,
    CountRecord,
    NetRecord,
    Record,
    SetRecord,
    fields_of,
    listing,
)
from ..pointsets import Output, format_json, render
from .addresses import name_of
from .pictures import net_of, points_of, size_of

_SHORT = 2**14  # bytes
_FEW_POINTS = 2**10
_FEW_POINTS_OF_A_SET = 2**14  # which has no shorter form that other programs read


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


def downloads_of(record: Record) -> dict[str, Download]:
    """Return the files of a cell, by their suffix."""
    files = {}
    if (net := net_of(record)) is not None:
        files[".dnet"] = "Generator matrices (dnet)", render(net, "dnet").content
    few = _FEW_POINTS_OF_A_SET if isinstance(record, SetRecord) else _FEW_POINTS
    if not isinstance(record, CountRecord) and size_of(record) <= few:
        # Decimals are exact in base 2, and more programs read them.
        layout: Output = "decimals" if size_of(record).bit_count() == 1 else "fractions"
        files[".txt"] = "Exact points", render(points_of(record), layout).content
    files[".json"] = "JSON", _json(record)
    files[".tex"] = "LaTeX", _latex(record)
    return {suffix: Download(name_of(record.key, suffix), *file) for suffix, file in files.items()}


def _json(record: Record) -> bytes:
    fields = fields_of(record)
    if isinstance(record, SetRecord):
        fields |= {"denominator": record.denominator, "numerators": record.numerators}
    return format_json(fields).encode()


def _latex(record: Record) -> bytes:
    parts = [listing([record]).render("latex")]
    if isinstance(record, ArrayRecord):
        parts.append(f"\\[\n\\Pi = {render(record.array, 'latex').content.decode()}\\]\n")
    elif isinstance(record, NetRecord):
        for j, matrix in enumerate(record.matrices, 1):
            rows = "".join(" & ".join(row) + " \\\\\n" for row in matrix)
            array = f"\\begin{{array}}{{*{{{record.m}}}{{c}}}}\n{rows}\\end{{array}}"
            parts.append(f"\\[\nC^{{({j})}} = \\left({array}\\right)\n\\]\n")
    return "\n".join(parts).encode()
