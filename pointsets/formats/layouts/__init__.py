"""The layouts of files, and the choice among them.

To add one, write a module with its `LAYOUTS`, list it here, and add its name to `Format`.
"""

from __future__ import annotations

from ....common import InputError
from ..document import InputDocument, Layout, Sureness
from ..statements import lines_with_words, refuse_omissions
from . import brackets, json, latnet, lddata, mat, matrices, npy, sobol, table

_TEXT_MODULES = (table, matrices, lddata, sobol, latnet, json, brackets)
_TEXT: list[Layout] = [layout for module in _TEXT_MODULES for layout in module.LAYOUTS]
_BINARY = [*npy.LAYOUTS, *mat.LAYOUTS]


def layout_of(document: InputDocument) -> Layout:
    """Return the layout that the caller names, or else the one that is surest of the file."""
    named = document.options.format
    # A binary file can be nothing else, whatever is named.
    for layout in _BINARY:
        if layout.sureness(document):
            return layout
    refuse_omissions(document.text)
    lddata.refuse_randomizations(document)
    document.remarks = lines_with_words(document.head)
    if named is None:
        return _surest({layout: layout.sureness(document) for layout in _TEXT})
    answers = {layout: layout.sureness(document) for layout in _TEXT if named in layout.serves}
    if answers and max(answers.values()) >= Sureness.MARKED:
        return _surest(answers)
    return next(layout for layout in _BINARY + _TEXT if layout.name == named)


def _surest(answers: dict[Layout, Sureness]) -> Layout:
    first, *rivals = (layout for layout in answers if answers[layout] == max(answers.values()))
    if rivals:
        raise InputError(
            f"the file may be {first.title} or {rivals[0].title}; "
            f"say which with --format {first.name} or --format {rivals[0].name}"
        )
    return first
