import math

import pytest

from nnld.verify.discrepancy import choosing, search, small
from nnld.verify.discrepancy.kernels import screen_search
from nnld.verify.discrepancy.kernels.branch_search import BranchSearch
from nnld.verify.discrepancy.kernels.multiplier_search import MultiplierSearch
from nnld.verify.discrepancy.plain import PlainSearch
from nnld.verify.discrepancy.table import TableSearch

EXPLORERS = {
    "plain": PlainSearch,
    "table": TableSearch,
    "branch": BranchSearch,
    "multipliers": MultiplierSearch,
    "screen": screen_search.ScreenSearch,
    "sweep": screen_search.ScreenSearch,
    "subsets": PlainSearch,
    "small planes": BranchSearch,
    "small branch": BranchSearch,
}


@pytest.fixture
def force(monkeypatch):
    """Return a function that makes one method of the verifier do all searches, with no help."""

    def use(name):
        def explorer_for(grid, level):  # a factor of a product may have one axis
            is_unfit = name in ("screen", "sweep") and grid.d not in (2, 3)
            return (BranchSearch if is_unfit else EXPLORERS[name])(grid, level)

        monkeypatch.setattr("nnld.common.loading._allowance", 0)
        monkeypatch.setattr(search, "explorer_for", explorer_for)
        monkeypatch.setattr(search, "is_plain", lambda grid: EXPLORERS[name] is PlainSearch)
        monkeypatch.setattr(search, "_GUESS_FROM", math.inf)
        monkeypatch.setattr(search, "_RIVAL_EVERY", 1 if name == "subsets" else 10**9)
        monkeypatch.setattr(search, "_MANY_TIES", math.inf)
        monkeypatch.setattr(choosing, "_SWEEP_FROM", 0 if name == "sweep" else math.inf)
        monkeypatch.setattr(small, "_plan", plan if name.startswith("small") else lambda *_: None)
        monkeypatch.setattr(choosing, "_PLANES_UP_TO", {2: 999, 3: 999} if "planes" in name else {})

    plan = small._plan.__wrapped__
    return use


@pytest.fixture(params=EXPLORERS)
def method(request, force):
    """Each method in turn."""
    force(request.param)
    return request.param


@pytest.fixture
def compiled(monkeypatch):
    """Take the compiled path, whatever ran before."""
    monkeypatch.setattr("nnld.common.loading._allowance", 0)
