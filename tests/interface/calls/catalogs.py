from pathlib import Path

from nnld.catalogs import Catalog, Key, Table

SHIPPED = Catalog()


def own():
    return Catalog("own", shipped=False)


def with_count(folder):
    Catalog(folder).add(SHIPPED.count(2))
    return Path(folder)


CALLS = {
    "ArrayRecord": None,
    "ArrayRecord.points": lambda: {"self": SHIPPED.array(2, 2), "base": 3},
    "ArrayRecord.to_floats": lambda: {"self": SHIPPED.array(2, 2), "base": 3},
    "BestSet": None,
    "Catalog": lambda: {"folder": Path("own")},
    "Catalog.add": lambda: {"self": own(), "record": SHIPPED.count(2), "workers": 1},
    "Catalog.array": lambda: {"self": SHIPPED, "m": 2, "d": 2},
    "Catalog.cells": lambda: {"self": own(), "kind": "count"},
    "Catalog.check": lambda: {"self": Catalog(with_count("own"), shipped=False), "max_m": 2},
    "Catalog.count": lambda: {"self": SHIPPED, "m": 2},
    "Catalog.get": lambda: {"self": SHIPPED, "key": Key("count", 2, 2)},
    "Catalog.merge": lambda: {"self": own(), "other": with_count("other"), "workers": 1},
    "Catalog.net": lambda: {"self": SHIPPED, "m": 2, "d": 2},
    "Catalog.records": lambda: {"self": own(), "kind": "count"},
    "Catalog.star": lambda: {"self": SHIPPED, "n": 16, "d": 2},
    "Catalog.rule": lambda: {"self": SHIPPED, "m": 4, "d": 2},
    "Catalog.searched_set": lambda: {"self": SHIPPED, "m": 2, "d": 3, "sign": "npld"},
    "CheckReport": None,
    "CountRecord": None,
    "Key": lambda: {"kind": "count", "d": 2, "m": 2},
    "NetRecord": None,
    "NetRecord.to_floats": lambda: {"self": SHIPPED.net(2, 2), "base": 2},
    "StarRecord": None,
    "RuleRecord": None,
    "RuleRecord.to_floats": lambda: {"self": SHIPPED.rule(4, 2), "base": 2},
    "SetRecord": None,
    "SetRecord.to_floats": lambda: {"self": SHIPPED.searched_set(2, 3, "nnld"), "base": 2},
    "Table": lambda: {"names": ["m"], "rows": [[1]]},
    "Table.render": lambda: {"self": Table(["m"], [[1]]), "style": "latex"},
    "Table.with_columns": lambda: {"self": Table(["m"], [[1]]), "names": ["m"]},
    "best_array": lambda: {"catalog": SHIPPED, "m": 2, "d": 9},
    "best_npld_product": lambda: {"n": 8, "d": 3},
    "best_set": lambda: {"catalog": SHIPPED, "m": 2, "d": 3, "sign": "npld"},
    "check_record": lambda: {"record": SHIPPED.count(2), "workers": 1},
    "fewest_points": lambda: {"records": [SHIPPED.count(2)]},
    "greedy_array": lambda: {"m": 3, "d": 2},
    "grid": lambda: {"records": [SHIPPED.array(2, 2)]},
    "is_fewest": lambda: {"catalog": SHIPPED, "d": 3, "m": 4, "rho": 3},
    "listing": lambda: {"records": [SHIPPED.array(2, 2)], "columns": ["m"]},
    "select": lambda: {"catalog": own(), "kind": "nets", "d": 2, "m": [2], "t": 0, "min_rho": 1},
}
