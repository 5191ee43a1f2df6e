"""A search that claims a false count is not believed, on any path and by any public function."""

from fractions import Fraction as F

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from nnld import pointsets as ps
from nnld import verify as v
from nnld.testing import point_sets
from nnld.verify.discrepancy import finding, small
from nnld.verify.discrepancy.grid import Grid
from nnld.verify.discrepancy.kernels.recount import recount
from nnld.verify.discrepancy.kernels.small import search_sets
from nnld.verify.discrepancy.questions import COUNT, ONE, SIGN, ZERO

FLOATS = np.random.default_rng(0).random((12, 2))
SETS = {
    "floats": FLOATS,
    "words": ps.as_point_set(FLOATS),
    "long numerators": ps.as_point_set([[F(x) + F(1, 10**30) for x in row] for row in FLOATS]),
}
CALLS = {
    "extremes": v.extremes,
    "supremum": v.supremum,
    "enclose": lambda points: v.enclose(points, 600),
    "enclose_star": lambda points: v.enclose_star(points, 600),
    "star_discrepancy": v.star_discrepancy,
    "star_discrepancies": lambda points: v.star_discrepancies([points]),
    "is_nnld": v.is_nnld,
    "is_npld": v.is_npld,
    "box_below": v.box_below,
    "box_above": v.box_above,
    "verify_points": v.verify_points,
}


def overstate(monkeypatch, which=slice(None)):
    """Make each search claim that some of its boxes gain one point more than they do."""
    call, best_of = small._call, Grid.best_of

    def search_wrongly(*arguments):
        size = search_sets(*arguments)
        boxes = arguments[-1][:size]
        boxes[which, COUNT] += boxes[which, SIGN]
        return size

    def choose_wrongly(grid, nominees):
        return best_of(grid, nominees + np.array([0] * grid.d + [grid.sign]))

    monkeypatch.setattr(small, "_call", lambda *what: call(*what)._replace(search=search_wrongly))
    monkeypatch.setattr(Grid, "best_of", choose_wrongly)


@pytest.mark.parametrize("call", CALLS)
@pytest.mark.parametrize("points", SETS)
@pytest.mark.parametrize("name", ["small-planes", "branch"])
def test_a_false_count_is_not_believed(monkeypatch, force, name, points, call):
    force(name)
    monkeypatch.setattr(finding, "likely_boxes", lambda grid: [])
    overstate(monkeypatch)
    with pytest.raises(ps.InvariantError, match="recount"):
        CALLS[call](SETS[points])


def test_nor_is_that_of_a_likely_box(monkeypatch):
    overstate(monkeypatch)
    with pytest.raises(ps.InvariantError, match="recount"):
        v.box_above(FLOATS)


@pytest.mark.parametrize("k", range(3))
def test_each_set_of_a_batch_is_recounted(monkeypatch, compiled, k):
    overstate(monkeypatch, k)
    with pytest.raises(ps.InvariantError, match="recount"):
        v.star_discrepancies(np.random.default_rng(1).random((3, 12, 2)))


@given(point_sets(), st.sampled_from(["open", "limit", "closed"]), st.data())
def test_the_compiled_recount_agrees_with_box_at(points, kind, data):
    ends = [data.draw(st.sampled_from([ZERO, ONE, *range(points.n)])) for _ in range(points.d)]
    corner = [points[i, j] if i >= 0 else int(i == ONE) for j, i in enumerate(ends)]
    sign = -1 if kind == "open" else 1
    boxes = np.array([[0, sign, False, 0 if sign > 0 else points.n, *ends]])  # the weakest claim
    ones = np.array(points.denominators)
    assert recount(points.numerators, ones, points.n, kind == "closed", boxes)
    assert boxes[0, COUNT] == v.box_at(points, corner, kind).count
