from pathlib import Path

from nnld import Catalog

CALLS = {"write_site": lambda: {"folder": Path("site"), "catalog": Catalog("own", shipped=False)}}
