"""`nnld search`."""

from __future__ import annotations

import typer

from . import search_nets, search_perm, search_round, search_sets, search_star

app = typer.Typer(help="Search for arrays, nets and sets, and record them.", no_args_is_help=True)
app.add_typer(search_perm.app)
app.add_typer(search_nets.app)
app.add_typer(search_sets.app)
app.add_typer(search_star.app)
app.add_typer(search_round.app)
