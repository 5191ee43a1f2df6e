"""Tables, LaTeX and the page of results, made from the figures of any kind."""

from .cells import describe, fields_of, latex_of, look_up, standing, table_of
from .listings import grid, listing, rho_cell
from .report import results_page
from .schema import json_schema
from .tables import Style, Table
