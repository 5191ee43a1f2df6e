"""`nnld search`."""

from __future__ import annotations

import typer

from . import search_nets, search_perm

app = typer.Typer(help="Search for arrays and nets, and record them.", no_args_is_help=True)
app.add_typer(search_perm.app)
app.add_typer(search_nets.app)
