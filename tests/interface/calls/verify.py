"""One small valid call of each public function of `nnld.verify`."""

import numpy as np

from nnld import DigitalNet, PermutationArray, hammersley


def points(**more):
    return lambda: {"points": hammersley(2), **more}


def array():
    return {"array": PermutationArray([[1, 2], [2, 1]])}


def matrices():
    return {"matrices": np.array([[[1, 0], [0, 1]], [[0, 1], [1, 0]]])}


def proof():
    from nnld.search import refute

    return {"proof": refute(3, 3, 3)}


def certificate():
    from nnld.search import rank_bound

    return {"certificate": rank_bound(3, 2)}


CALLS = {
    **dict.fromkeys(["Box", "Enclosure", "Extremes", "Factor", "Quality", "Report"]),
    **dict.fromkeys(["Certificate", "ProjectionTValues", "Refutation", "StarEnclosure"]),
    **dict.fromkeys(["array_bias", "array_rho", "spectrum"], array),
    **dict.fromkeys(["net_quality", "t_value"], matrices),
    **dict.fromkeys(["bias", "cartesian_factors"], points()),
    **dict.fromkeys(["reference_closed_npld", "reference_extremes"], points()),
    **dict.fromkeys(["extremes", "star_discrepancy"], points(workers=1)),
    **dict.fromkeys(["box_above", "box_below"], points(time_limit=600.0, workers=1)),
    **dict.fromkeys(["is_nnld", "is_npld", "supremum"], points(time_limit=600.0)),
    **dict.fromkeys(["enclose", "enclose_star"], points(time_limit=600.0)),
    "best_permutation_rho": lambda: {"m": 200, "d": 3},
    "box_at": points(corner=[1, 1]),
    "methods_used": dict,
    "load_kernels": dict,
    "point_quality": points(base=2),
    "check_certificate": certificate,
    "projection_t_values": lambda: {"net": DigitalNet(**matrices()), "order": 2, "workers": 1},
    "replay": proof,
    "star_discrepancies": lambda: {"sets": np.full((2, 3, 2), 0.5), "workers": 2},
    "verify_points": points(require="nnld"),
    "worst_projections": lambda: {"source": DigitalNet(**matrices()), "order": 2},
}
