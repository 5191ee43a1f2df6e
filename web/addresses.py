"""Where things lie within the site. A cell's address depends on its key alone."""

from __future__ import annotations

from ..catalogs import Key


def page_of(key: Key) -> str:
    """Return the page of a cell, such as nets/d03-m08-any.html."""
    return str(key.path.with_suffix(".html"))


def name_of(key: Key, suffix: str) -> str:
    """Return the name of a download of a cell, such as nets-d03-m08-any.dnet."""
    return f"{key.kind}-{key.path.stem}{suffix}"


def anchor_of(key: Key) -> str:
    """Return where the grid of a cell is on the first page."""
    return f"{key.kind}-{key.variant}".rstrip("-")


def anchor_of_term(term: str) -> str:
    """Return where the guide explains a word of the glossary."""
    return term.lower().replace("*", "-star").replace(" ", "-")
