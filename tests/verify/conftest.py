import math

import pytest

from nnld.verify.discrepancy import choosing, search, small

EXPLORERS = {
    "plain": "plain",
    "table": "table",
    "branch": "branch",
    "multipliers": "multipliers",
    "screen": "screen",
    "sweep": "screen",
    "subsets": "plain",
    "small-planes": "branch",
    "small-branch": "branch",
}


@pytest.fixture
def force(monkeypatch):
    """Return a function that makes one method of the verifier do all searches, with no help."""

    def use(name):
        def choose_explorer(grid):  # a factor of a product may have one axis
            is_unfit = EXPLORERS[name] == "screen" and grid.d not in (2, 3)
            return "branch" if is_unfit else EXPLORERS[name]

        def choose_one_call(n, d, sets=1, is_first=False):
            if not (name.startswith("small") and choosing.fits_one_call(n, d)):
                return None
            return name if d in (2, 3) else "small-branch"

        monkeypatch.setattr("nnld.common.loading._allowance", 0)
        monkeypatch.setattr(search, "choose_explorer", choose_explorer)
        monkeypatch.setattr(small, "choose_one_call", choose_one_call)
        monkeypatch.setattr(choosing, "_GUESS_FROM", math.inf)
        monkeypatch.setattr(choosing, "_SUBSETS_EVERY", 1 if name == "subsets" else 10**9)
        monkeypatch.setattr(choosing, "_NEAR_ONE", math.inf)
        monkeypatch.setattr(choosing, "_MANY_TIES", math.inf)
        monkeypatch.setattr(choosing, "_SWEEP_FROM", 0 if name == "sweep" else math.inf)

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
