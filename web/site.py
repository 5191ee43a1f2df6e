"""Writing the site: a page for each cell, the grids, the open problems and the guide."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from ..catalogs import KINDS, SHIPPED, Catalog, Key, Record, beliefs_of, describe
from ..common import InputError, PathLike, Progress, callback, instance, path_of, printable
from .addresses import anchor_of, page_of
from .cells import arguments_of, checks_of, downloads_of, lines_of
from .overviews import answers_of, grids_of, heading_of, problems_of
from .pictures import SIDE, matrix_paths, projections

if TYPE_CHECKING:
    from jinja2 import Environment

_MARK = ".nnld-site"  # a folder with this file is ours to write over
_STATIC = Path(__file__).parent / "static"
_CITED_DIGITS = 16  # of a digest
_SYMBOLS = {"rho": "ρ", "delta": "δ", "<=": "≤", ">=": "≥", " - ": " − "}


def write_site(
    folder: PathLike, catalog: Catalog | None = None, *, progress: Progress | None = None
) -> Path:
    """Write the catalog as a static site, which works from ``file://`` and loads nothing else.

    Parameters
    ----------
    folder : path
        New, empty, or written by this function before.
    catalog : Catalog, optional
        By default ``Catalog()``: the shipped records, and yours where they are better.
    progress : callable, optional
        Called with the share of the cells that are done.

    Returns
    -------
    Path
        The first page, ``index.html`` in `folder`.

    Raises
    ------
    InputError
        If `folder` holds anything else. Nothing is written then.

    Examples
    --------
    >>> from tempfile import TemporaryDirectory
    >>> with TemporaryDirectory() as folder:
    ...     print(write_site(folder, Catalog(folder, shipped=False)).name)
    index.html
    """
    root = path_of("folder", folder)
    progress = callback("progress", progress)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    site = _Site(root, catalog)
    shipped = beliefs_of(Catalog(SHIPPED)).records_of(site.records)
    shipped_digests = {record.digest for record in shipped}
    site.begin()
    for done, record in enumerate(site.records.values(), 1):
        site.write_cell(record, shipped_digests)
        if progress:
            progress(done / len(site.records))
    site.write_overviews()
    return root / "index.html"


def _templates() -> Environment:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    # Every value is escaped, so text from a record stays text.
    templates = Environment(
        loader=PackageLoader("nnld.web"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals["version"] = __version__
    templates.filters["typeset"] = _typeset
    return templates


def _typeset(text: str) -> str:
    """Return a label with the symbols that a terminal has to spell out."""
    return re.sub(r"\brho\b|\bdelta\b|[<>]=| - ", lambda match: _SYMBOLS[match[0]], text)


class _Site:
    """The folder of a site, and the records that go into it."""

    def __init__(self, root: Path, catalog: Catalog) -> None:
        is_foreign = root.is_dir() and any(root.iterdir()) and not (root / _MARK).exists()
        if is_foreign or root.is_file():
            raise InputError(f"{root}: this is not empty, and no site of nnld; name a new folder")
        self._root = root
        self._catalog = catalog
        self._templates = _templates()
        self.records = {record.key: record for record in catalog.records()}
        self._grids: dict[str, list[Key]] = defaultdict(list)
        for key in self.records:
            self._grids[anchor_of(key)].append(key)

    def begin(self) -> None:
        self._write(_MARK, b"nnld catalog site writes over the files in this folder.\n")
        for path in _STATIC.glob("*.*"):
            self._write(path.name, path.read_bytes())

    def _write(self, address: str, content: bytes) -> None:
        path = self._root / address
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)

    def _page(self, address: str, template: str, **values: object) -> None:
        top = "../" * address.count("/")
        self._write(
            address, self._templates.get_template(template).render(values, top=top).encode()
        )

    def write_cell(self, record: Record, shipped_digests: set[str]) -> None:
        key = record.key
        described = describe(record)
        downloads = downloads_of(record, described)
        digest = record.digest
        for download in downloads.values():
            self._write(f"files/{download.name}", download.content)
        comparisons = KINDS[key.kind].comparisons(record, beliefs_of(self._catalog))
        matrices = []  # an array is shown in their place
        if described.net and not described.array:
            matrices = described.net.matrices.tolist()
        self._page(
            page_of(key),
            "cell.html",
            key=key,
            title=heading_of(key).title,
            grid=anchor_of(key),
            optimality=record.optimality,
            neighbours=self._neighbours(key),
            figures=lines_of(described.figures + comparisons),
            bounds=arguments_of(described, self.records),
            array=described.array and described.array.rows,
            matrices=matrices,
            matrix_paths=matrix_paths(described.net) if described.net else [],
            projections=projections(record),
            side=SIDE,
            downloads=downloads.values(),
            checks=checks_of(record, described, downloads),
            made_by=printable(record.origin.command),
            digest=digest[:_CITED_DIGITS],
            is_shipped=digest in shipped_digests,
        )

    def _neighbours(self, key: Key) -> dict[str, str]:
        """Return the pages of the nearest cells in the row and the column of a cell's grid."""
        grid = self._grids[anchor_of(key)]
        links: dict[str, str] = {}
        column = {k: f"{k.size_name} = {k.m}" for k in grid if k.d == key.d}
        row = {k: f"d = {k.d}" for k in grid if k.m == key.m}
        for line in (column, row):
            before = [k for k in line if k < key]
            after = [k for k in line if k > key]
            links |= {line[k]: page_of(k) for k in before[-1:] + after[:1]}
        return links

    def write_overviews(self) -> None:
        problems = problems_of(self.records.values())
        for problem in (problem for listed in problems.values() for problem in listed):
            self._write(f"files/{problem.name}", problem.plan.encode())
        self._page("open.html", "open.html", problems=problems)
        self._page("guide.html", "guide.html")
        grids = grids_of(self.records.values(), self._catalog)
        self._page("index.html", "index.html", grids=grids, fewest=answers_of(self._catalog))
