from nnld import Catalog, hammersley
from nnld.bounds import Measure, bracket
from nnld.bounds.integrands import product

CALLS = {
    "Bracket": None,
    "Bracket.__contains__": lambda: {"self": bracket(product, 1, budget=2), "value": 0.5},
    "ControlVariate": lambda: {"h": product, "integral": 0.25, "plus": 1},
    "FaceRule": None,
    "FaceRule.from_points": lambda: {"points": hammersley(1)},
    "FaceRule.from_record": lambda: {"record": Catalog().rule(4, 1)},
    "Measure": lambda: {"boxes": [(0.5, [(0, 1)])], "constant": 1},
    "Measure.__call__": lambda: {
        "self": Measure([(1, [(0, 1)])]),
        "points": [[0], [1]],
    },
    "bracket": lambda: {
        "f": product,
        "d": 2,
        "budget": 16,
        "method": "faces",
        "error": 1e-9,
        "box": [0, 2],
        "check": False,
    },
}
