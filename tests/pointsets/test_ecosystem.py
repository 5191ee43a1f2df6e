import galois
import numpy as np
import pytest
from scipy.integrate import qmc_quad
from scipy.stats import qmc

from nnld import pointsets as ps
from nnld.catalogs import Catalog
from nnld.pointsets.engine import PointSetEngine
from nnld.verify import t_value


def test_the_engine_hands_out_the_set_in_order_and_then_stops():
    points = ps.hammersley(2, 3)
    engine = PointSetEngine(points)
    assert isinstance(engine, qmc.QMCEngine)
    assert np.array_equal(np.vstack([engine.random(4), engine.random(5)]), points.to_floats())
    with pytest.raises(ValueError, match="used up"):
        engine.random()
    assert np.array_equal(engine.reset().fast_forward(8).random(), points.to_floats()[8:])


def test_scipy_can_use_the_engine():
    net = ps.sobol_net(5, 2)
    ours = qmc.MultivariateNormalQMC([0, 0], engine=PointSetEngine(net)).random(32)
    theirs = qmc.MultivariateNormalQMC([0, 0], engine=qmc.Sobol(2, scramble=False)).random(32)
    assert sorted(ours.tolist()) == sorted(theirs.tolist())


def test_integers_stay_in_range_at_one_and_are_exact_at_thirds():
    right = PointSetEngine(ps.endpoint_grid(3, side="right"))
    assert right.integers(3, n=3)[:, 0].tolist() == [1, 2, 2]
    left = PointSetEngine(ps.endpoint_grid(49))
    assert left.integers(1, u_bounds=49, n=49, endpoint=True)[:, 0].tolist() == [*range(1, 50)]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "make",
    [
        lambda: ps.rotation_array(2, 3).net(),
        lambda: ps.sobol_net(5, 4),
        lambda: Catalog().net(8, 3).net,
        lambda: ps.DigitalNet([[[1, 0, 1]], [[0, 1, 0]]]),
    ],
    ids=["permutation", "sobol", "singular", "fewer rows"],
)
def test_qmcpy_makes_the_same_points(make):
    net = make()
    assert np.array_equal(ps.to_qmcpy(net).gen_samples(net.n), net.points().to_floats())


def test_what_qmcpy_would_misread_is_refused():
    with pytest.raises(ps.InputError, match="bit width"):
        ps.qmcpy_matrices([[[0, 0], [1, 1]]])
    with pytest.raises(ps.InputError, match="base 2"):
        ps.qmcpy_matrices(ps.hammersley_array(2).net(3))


def test_a_galois_array_brings_its_field():
    field = galois.GF(4)
    assert t_value(field([[[2]]])) == t_value([field([[2]])], 4) == 0
    assert t_value([[[2]]], 4) == 1
    with pytest.raises(ps.InputError, match="in base 4, not 3"):
        t_value(field([[[2]]]), 3)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "net",
    [
        ps.sobol_net(64, 3),
        ps.hammersley_array(64).net(),
        ps.hammersley_array(55).net(),
        ps.DigitalNet(np.random.default_rng(0).integers(0, 2, (2, 64, 3))),
        ps.DigitalNet([[[0, 0, 0], [1, 1, 0], [0, 1, 1]]]),
    ],
    ids=["sobol", "64 rows", "a width that floats misjudge", "dense", "a top row of zeros"],
)
def test_qmcpy_gets_the_width_of_the_columns_right(net):
    expected = net.restrict(m=3).points().to_floats()
    assert np.array_equal(ps.to_qmcpy(net).gen_samples(8), expected)


def test_qmcpy_draws_no_point_past_the_net():
    generator = ps.to_qmcpy([[[0, 0], [1, 1]]])
    with pytest.raises(Exception, match="n_limit"):
        generator.gen_samples(8, warn=False)


def test_the_one_column_that_qmcpy_cannot_take_is_refused():
    with pytest.raises(ps.InputError, match="64 ones"):
        ps.to_qmcpy([[[1]] * 64])


def test_qmc_quad_averages_random_shifts_of_the_set():
    def estimate(seed):
        engine = PointSetEngine(ps.hammersley(8), seed=seed)
        try:
            return qmc_quad(lambda x: x[0] * x[1], [0, 0], [1, 1], n_points=256, qrng=engine)
        except (AttributeError, TypeError) as error:
            pytest.fail(f"qmc_quad no longer copies an engine by seed= and _init_quad: {error}")

    for result in (estimate(1), estimate(None)):
        assert 0 < result.standard_error < 0.005
        assert abs(result.integral - 1 / 4) < 0.01
    assert estimate(1) == estimate(1) != estimate(2)


def test_scipy_still_keeps_its_direction_numbers_where_sobol_net_looks():
    columns = getattr(qmc.Sobol(2, scramble=False, bits=64), "_sv", None)
    message = "SciPy's private Sobol._sv has changed: sobol_net needs another source"
    assert np.shape(columns) == (2, 64), message
    assert [int(column) >> 61 for column in columns[1, :3]] == [4, 6, 5], message


def test_sobol_net_says_what_broke_if_scipy_moves_them(monkeypatch):
    monkeypatch.setattr(qmc, "Sobol", lambda *_, **__: object())
    with pytest.raises(ps.InvariantError, match=r"Sobol\._sv"):
        ps.sobol_net(3, 2)
