"""The page of results, docs/results.md, made from the catalog."""

from __future__ import annotations

from ..kinds import VIEWS
from ..queries import Catalog, beliefs_of
from .tables import Table

_OPENING = """# Results

`nnld catalog report` prints this page from the catalog. All figures are for base 2.
"""


def results_page(catalog: Catalog) -> str:
    """Return the page as Markdown."""
    parts = [part for view in VIEWS.values() for part in view.results(beliefs_of(catalog))]
    texts = (
        f"{part}\n" if isinstance(part, str) else Table(*part).render("markdown") for part in parts
    )
    return "\n".join([_OPENING, *texts])
