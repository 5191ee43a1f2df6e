from pathlib import Path

from nnld import PermutationArray
from nnld.catalogs import Catalog
from nnld.search import Plan, search_array
from nnld.verify import Claim

ARRAY = PermutationArray([[1, 2], [2, 1]])


def plan_file():
    Path("plan.toml").write_text("[[count]]\nm = 3\n")
    return Path("plan.toml")


CALLS = {
    "ArrayResult": None,
    "ArrayResult.record": lambda: {"self": search_array(2, 2), "command": "a test", "workers": 1},
    "Plan": lambda: {"count": [{"m": 3}]},
    "Repair": None,
    "RunStatus": None,
    "Summary": None,
    "UnrecordedSet": None,
    "are_equivalent": lambda: {"first": ARRAY, "second": ARRAY},
    "complete_array": lambda: {"partial": [[1, 2], [2, 1]], "time_limit": 60.0},
    "count_nets": lambda: {"m": 2},
    "default_plan": dict,
    "estimate_search": lambda: {"m": 2, "d": 3, "rho": 2, "time_limit": 60.0},
    "fill_net": lambda: {"record": Catalog().net(2, 2), "time_limit": 60.0, "workers": 1},
    "nnld_matrices": lambda: {"m": 2},
    "rank_bound": lambda: {"d": 3, "rho": 2, "time_limit": 60.0},
    "read_plan": lambda: {"path": plan_file()},
    "read_status": dict,
    "refutation_steps": lambda: {"claim": Claim(2, 3, 2, False)},
    "refute": lambda: {"m": 2, "d": 3, "rho": 2, "time_limit": 60.0},
    "repair": lambda: {"points": [[0.5, 0.5]], "sign": "npld", "time_limit": 60.0, "workers": 1},
    "run_overnight": lambda: {"plan": Plan(count=[{"m": 3}]), "time_limit": 0.0},
    "search_array": lambda: {"m": 2, "d": 2, "start": ARRAY, "time_limit": 60.0, "workers": 1},
    "search_block_net": lambda: {"m": 2, "d": 2, "time_limit": 60.0},
    "search_net": lambda: {"m": 2, "d": 2, "time_limit": 60.0},
    "search_set": lambda: {"m": 2, "d": 2, "sign": "nnld", "time_limit": 0.0, "workers": 1},
    "search_star": lambda: {"n": 1, "d": 2, "steps": 1, "time_limit": 60.0, "workers": 1},
}
