from pathlib import Path

from nnld import pointsets as ps
from nnld.pointsets.engine import PointSetEngine

POINTS = ps.hammersley(2)
ARRAY = ps.hammersley_array(2)
RULE = {"m": 2, "offset": [4, 4], "shift": [0, 1]}
NET_RULE = ps.ShiftedNet(**RULE, columns=[[2, 1], [1, 2]])
LATTICE_RULE = ps.ShiftedLattice(**RULE, generator=[1, 3])
OPTIONS = {"format": "table", "base": 2, "m": 1, "d": 1, "header": False, "index": False}
OPTIONS |= {"separator": "space", "part": 1, "interlace": False, "denominator": 4}
OPTIONS |= {"transpose": False, "key": "points", "stack": "first", "ignore_counts": False}
OPTIONS |= {"n": 2, "field": False, "box": [0, 1]}


def reading():
    ps.write("points.txt", POINTS)
    return {"path": Path("points.txt"), **OPTIONS}


CALLS = {
    "DigitalNet": lambda: {"matrices": ARRAY.net().matrices},
    "DigitalNet.head": lambda: {"self": ARRAY.net(), "n": 3},
    "DigitalNet.restrict": lambda: {"self": ARRAY.net(), "m": 1, "d": 1},
    "Lattice": lambda: {"generator": [1, 2], "n": 5},
    "Lattice.head": lambda: {"self": ps.Lattice([1, 2], 9), "n": 4, "base": 3},
    "PermutationArray": lambda: {"rows": ARRAY},
    "PermutationArray.from_columns": lambda: {"columns": [[1, 2], [2, 1]]},
    "PermutationArray.net": lambda: {"self": ARRAY},
    "PermutationArray.points": lambda: {"self": ARRAY},
    "PointSet": lambda: {"numerators": [[0, 1], [1, 2]], "denominators": [2, 4]},
    "PointSet.head": lambda: {"self": POINTS, "n": 2},
    "PointSet.project": lambda: {"self": POINTS, "axes": [1]},
    "PointSet.reflect": lambda: {"self": POINTS, "axes": [1]},
    "PointSet.to_floats": lambda: {"self": POINTS, "rounding": "up"},
    "PointSet.__contains__": lambda: {"self": POINTS, "point": [0, 0]},
    "ReadOptions": lambda: OPTIONS,
    "ShiftedLattice": lambda: {**RULE, "generator": [1, 3]},
    "ShiftedLattice.cells": lambda: {"self": LATTICE_RULE, "j": 1},
    "ShiftedLattice.points": lambda: {"self": LATTICE_RULE, "axes": [1]},
    "ShiftedNet": lambda: {**RULE, "columns": [[2, 1], [1, 2]]},
    "ShiftedNet.cells": lambda: {"self": NET_RULE, "j": 1},
    "ShiftedNet.points": lambda: {"self": NET_RULE, "axes": [1]},
    "Source": None,
    "as_array": lambda: {"array": ARRAY},
    "as_fraction": lambda: {"value": 0.5},
    "as_net": lambda: {"matrices": ARRAY.net().matrices},
    "as_point_set": lambda: {"points": POINTS},
    "cartesian_product": lambda: {"factors": (POINTS,)},
    "diagonal": lambda: {"n": 200, "d": 2},
    "endpoint_grid": lambda: {"k": 20, "d": 2},
    "engine.PointSetEngine": lambda: {"points": POINTS, "seed": 1},
    "engine.PointSetEngine.fast_forward": lambda: {"self": PointSetEngine(POINTS), "n": 1},
    "engine.PointSetEngine.random": lambda: {"self": PointSetEngine(POINTS)},
    "engine.PointSetEngine.integers": lambda: {
        "self": PointSetEngine(POINTS),
        "l_bounds": [0, 1],
        "u_bounds": 5,
    },
    "hammersley": lambda: {"m": 2},
    "hammersley_array": lambda: {"m": 255},
    "largest_rho_array": lambda: {"m": 20, "d": 3},
    "likely_denominator": lambda: {"points": POINTS},
    "power_lattice": lambda: {"m": 9, "d": 2},
    "qmcpy_matrices": lambda: {"net": ARRAY.net().matrices},
    "read": reading,
    "read_points": reading,
    "render": lambda: {"value": ARRAY, "format": "json"},
    "rotation_array": lambda: {"blocks": 130, "d": 2},
    "shifted_hammersley": lambda: {"m": 2},
    "snap": lambda: {"points": POINTS, "denominator": 4},
    "sobol_net": lambda: {"m": 2, "d": 2},
    "to_qmcpy": lambda: {"net": ARRAY.net().matrices},
    "write": lambda: {"path": Path("out.txt"), "value": POINTS, "digits": 3},
}
