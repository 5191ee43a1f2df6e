"""Writing the site: a page for each cell, the grids, the open problems and the guide."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING

from .. import __version__
from ..catalogs import SHIPPED, ArrayRecord, Catalog, NetRecord, Record, digest_of_record
from ..common import InputError, PathLike, Progress, callback, instance, path_of, printable
from ..verify import MAX_M
from .addresses import page_of
from .cells import bounds_of, checks_of, figures_of
from .downloads import downloads_of
from .grids import anchor_of, fewest_points, grids_of, title_of
from .pictures import SIDE, matrix_paths, net_of, projections
from .problems import problems_of

if TYPE_CHECKING:
    from jinja2 import Environment

_MARK = ".nnld-site"  # a folder with this file is ours to write over
_STATIC = Path(__file__).parent / "static"
_CITED_DIGITS = 16  # of a digest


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
    root, progress = path_of("folder", folder), callback("progress", progress)
    catalog = Catalog() if catalog is None else instance("catalog", catalog, Catalog)
    site = _Site(root, catalog)
    shipped = Catalog(SHIPPED).records() if site.records else []
    shipped_digests = set(map(digest_of_record, shipped))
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
    return templates


class _Site:
    """The folder of a site, and the records that go into it."""

    def __init__(self, root: Path, catalog: Catalog) -> None:
        is_foreign = root.is_dir() and any(root.iterdir()) and not (root / _MARK).exists()
        if is_foreign or root.is_file():
            raise InputError(f"{root}: this is not empty, and no site of nnld; name a new folder")
        self._root, self._catalog, self._templates = root, catalog, _templates()
        self.records = {record.key: record for record in catalog.records()}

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
        key, downloads, net = record.key, downloads_of(record), net_of(record)
        for download in downloads.values():
            self._write(f"files/{download.name}", download.content)
        steps = {"m − 1": (0, -1), "m + 1": (0, 1), "d − 1": (-1, 0), "d + 1": (1, 0)}
        near = {name: key._replace(d=key.d + d, m=key.m + m) for name, (d, m) in steps.items()}
        digest = digest_of_record(record)
        self._page(
            page_of(key),
            "cell.html",
            key=key,
            title=title_of(key),
            grid=anchor_of(key),
            optimality=record.optimality,
            neighbours={name: page_of(k) for name, k in near.items() if k in self.records},
            figures=figures_of(record, self._catalog),
            bounds=bounds_of(record, self.records),
            array=record.pi if isinstance(record, ArrayRecord) else None,
            matrices=record.matrices if isinstance(record, NetRecord) else None,
            matrix_paths=matrix_paths(net) if net is not None else [],
            projections=projections(record),
            side=SIDE,
            downloads=downloads.values(),
            checks=checks_of(record, downloads),
            made_by=printable(record.origin.command),
            digest=digest[:_CITED_DIGITS],
            is_shipped=digest in shipped_digests,
        )

    def write_overviews(self) -> None:
        problems = problems_of(self.records.values())
        for problem in (problem for listed in problems.values() for problem in listed):
            self._write(f"files/{problem.name}", problem.plan.encode())
        self._page("open.html", "open.html", problems=problems, largest_m=MAX_M)
        self._page("guide.html", "guide.html")
        fewest = {
            family: {d: [*map(asdict, answers)] for d, answers in by_d.items()}
            for family, by_d in fewest_points(self.records.values()).items()
        }
        grids = grids_of(self.records, self._catalog)
        self._page("index.html", "index.html", grids=grids, fewest=fewest)
