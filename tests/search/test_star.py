import itertools
import math
import re
import shlex
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from msgspec.structs import replace

from nnld import (
    Catalog,
    CheckError,
    InputError,
    UndecidedError,
    extremes,
    read_points,
    search_star,
    sobol_net,
    star_discrepancy,
    write,
)
from nnld.catalogs import Key, StarRecord, check_record
from nnld.common import to_decimal
from nnld.search import Plan, UnrecordedSet, run_overnight
from nnld.search.rounds import Round
from nnld.search.star import annealing, descent, stages
from nnld.search.star.job import StarJob


def go_on(steps):
    pass


def value(found):
    return Fraction(found.star_discrepancy)


def random_points(n, d, seed=0):
    return np.random.default_rng(seed).integers(1, 2**20, (n, d)) / 2**20


# The kernels


@pytest.mark.parametrize(("n", "d"), [(1, 3), (9, 2), (70, 2), (12, 3), (5, 5)])
def test_a_sweep_meets_every_box(n, d):
    points = random_points(n, d)
    level = annealing.placed_level(points, 400, go_on)
    placed = annealing.place(points, 1600, go_on)
    assert level == pytest.approx(n * float(star_discrepancy(placed)), abs=2e-3)


def test_placing_finds_the_best_coordinates_for_an_order():
    # One point (x, x) in the plane is best where x = 1 - x^2.
    point = annealing.place(np.array([[0.1, 0.9]]), 1600, go_on)
    assert point == pytest.approx(np.full((1, 2), (math.sqrt(5) - 1) / 2), abs=2e-3)


@pytest.mark.parametrize(("n", "d"), [(30, 1), (40, 2), (25, 4), (8, 7)])
def test_the_corners_come_near_both_extremes_from_below(n, d):
    points = random_points(n, d)
    exact = extremes(points)
    found = descent.probe(points, 300, np.random.default_rng(0), go_on)
    for estimate, extreme in zip(found, (exact.max, -exact.min), strict=True):
        assert 0.98 * extreme < estimate < extreme + 1e-6


@pytest.mark.parametrize(("n", "d"), [(12, 3), (40, 6)])
def test_the_cuts_between_calls_of_a_kernel_have_no_effect(n, d, monkeypatch):
    whole = search_star(n, d, steps=300, runs=1)
    monkeypatch.setattr("nnld.search.pacing._CALL_SECONDS", 0)
    assert search_star(n, d, steps=300, runs=1) == whole


# The search


@pytest.mark.parametrize(
    ("n", "d", "steps", "published"),
    [
        (100, 2, 5000, 0.014916),
        (50, 3, 2000, 0.0498),
        (50, 5, 3000, 0.1184),
        (50, 10, 3000, 0.2111),
    ],
)
def test_a_short_search_beats_the_published_value(n, d, steps, published):
    record = search_star(n, d, steps=steps, runs=1)
    assert value(record) == star_discrepancy(record.points()) < published
    assert check_record(record).record == record


def test_the_known_optima_are_found():
    line = search_star(7, 1, start=random_points(7, 1))
    assert value(line) == Fraction(1, 14)
    assert line.optimal
    lone = value(search_star(1, 5))
    assert lone + lone**5 == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize(("n", "d"), [(20, 2), (10, 3), (30, 7)])
def test_the_seed_decides_the_set_and_the_workers_do_not(n, d):
    first, second, other = (
        search_star(n, d, steps=200, seed=seed, workers=workers).points()
        for seed, workers in [(1, 1), (1, 3), (2, 1)]
    )
    assert first == second != other


def test_the_stages_of_a_search_that_is_cut_off_are_those_of_its_steps():
    endless = list(itertools.islice(stages.lengths(20, 3, math.inf), 9))
    for count in range(9):
        assert list(stages.lengths(20, 3, sum(endless[:count]))) == endless[:count]
    assert list(stages.lengths(20, 3, sum(endless[:2]) + 5)) == [endless[0], endless[1] + 5]


def test_a_search_that_the_time_cuts_off_is_repeated_from_its_origin():
    timed = search_star(30, 6, time_limit=0.5, workers=2, seed=3)
    assert search_star(30, 6, steps=timed.origin.steps, runs=2, workers=1, seed=3) == timed


def test_ctrl_c_gives_the_best_set_so_far():
    first = stages.first_steps(30, 6)

    def interrupt(share):
        if share * 10**9 >= first:
            raise KeyboardInterrupt

    stopped = search_star(30, 6, steps=10**9, runs=1, progress=interrupt)
    assert stopped.origin.steps >= first
    assert stopped == search_star(30, 6, steps=stopped.origin.steps, runs=1)


@pytest.mark.parametrize(("n", "d"), [(16, 2), (16, 3), (16, 8)])
@pytest.mark.parametrize("corner", [0.0, 1.0])
def test_even_a_start_with_all_points_in_a_corner_is_improved(n, d, corner):
    assert value(search_star(n, d, start=np.full((n, d), corner), steps=3000, runs=1)) < 0.5


@pytest.mark.parametrize("limits", [{"steps": 1}, {"steps": 0}, {"time_limit": 0}])
def test_a_start_that_is_not_beaten_comes_back_as_it_is(limits):
    good = Catalog().star(50, 3)
    assert search_star(50, 3, start=good.to_floats(), **limits).points() == good.points()
    assert search_star(50, 3, catalog=Catalog(), **limits) == good


def test_an_estimate_cannot_make_a_worse_set_win(monkeypatch):
    estimates = itertools.count(0, -1)  # each set seems better than the last
    monkeypatch.setattr(stages.Stages, "_judge", lambda self, points: next(estimates))
    good = Catalog().star(50, 5).points()
    assert search_star(50, 5, start=good, steps=5).points() == good


def test_a_start_that_no_record_can_hold_keeps_its_exact_value():
    start = [[Fraction(1, 3**50), "1/2"], ["1/2", "1/7"]]
    found = search_star(2, 2, start=start, steps=0)
    assert isinstance(found, UnrecordedSet)
    assert value(found) == star_discrepancy(start)


def test_a_forged_record_is_no_start():
    forged = replace(Catalog().star(16, 2), star_discrepancy="1/1000")
    with pytest.raises(CheckError, match="star_discrepancy is stated"):
        search_star(16, 2, start=forged, steps=1)


def test_out_of_reach_the_set_has_bounds_and_a_start_is_kept():
    found = search_star(256, 30, steps=40, runs=1, time_limit=0.6)
    assert found.star_discrepancy is None
    assert 0 < found.lower < found.upper <= 1
    with pytest.raises(InputError, match="must be a record"):
        Catalog().add(found)
    sobol = sobol_net(8, 30).points()
    assert search_star(256, 30, start=sobol, steps=40, runs=1, time_limit=0.6).points() == sobol


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"n": 2**14 + 1, "d": 2}, "16384"),
        ({"n": 2, "d": 101}, "100"),
        ({"n": 3, "d": 2, "start": [[0.5, 0.5]]}, "1 points in dimension 2, not 3"),
        ({"n": 3, "d": 2, "runs": 0}, "runs"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(InputError, match=cause):
        search_star(**arguments)


# Nights


def test_a_round_improves_its_start_or_brings_nothing():
    key = Key("star", 3, 10)
    poor = search_star(10, 3, steps=0)
    found = StarJob.play(Round(key, poor, 1, 500), math.inf).record
    assert found.score < poor.score
    assert found.origin.started_from == poor.digest
    assert StarJob.play(Round(key, found, 1, 1), math.inf) is None
    with pytest.raises(UndecidedError):
        StarJob.play(Round(key, poor, 1, 500), 0.0)


def test_a_night_records_a_set():
    run_overnight(Plan(star=[{"n": 5, "d": 1}]), time_limit=3600, workers=1)
    assert Catalog().star(5, 1).optimal
    with pytest.raises(InputError, match="too long for the rounds"):
        Plan(star=[{"n": 4096, "d": 10}]).cells()


# The commands


def test_the_command_records_writes_and_is_repeated_by_its_origin(nnld):
    size = "--n", 11, "--d", 3
    first = nnld("search", "star", *size, "--steps", 3, "--json").json
    better = nnld("search", "star", *size, "--steps", 900, "-o", "set.txt", "--json")
    fields = better.json
    assert (fields["n"], fields["d"]) == (11, 3)
    assert "improved on the catalog" in better.err
    assert fields["origin"]["started_from"] == first["digest"]
    assert str(star_discrepancy(read_points("set.txt"))) == fields["star_discrepancy"]
    again = nnld(*shlex.split(fields["origin"]["command"])[1:], "--json")
    assert again.json["digest"] == fields["digest"]
    shown = nnld("catalog", "show", "star", *size, "--json").json
    assert shown["star_discrepancy"] == fields["star_discrepancy"]
    nnld("points", "star", *size, "-o", "stored.txt")
    assert read_points("stored.txt") == read_points("set.txt")


def test_the_command_improves_a_file_and_never_writes_over_it(nnld):
    write("my set.txt", sobol_net(3, 3).points())
    command = "search", "star", "--n", 8, "--d", 3, "--start", "my set.txt", "--steps", 300
    fields = nnld(*command, "--json").json
    assert Fraction(fields["star_discrepancy"]) < star_discrepancy(sobol_net(3, 3))
    assert fields["origin"]["command"].endswith("--start 'my set.txt'")
    assert fields["read_as"]
    refused = nnld(*command, "-o", "my set.txt")
    assert refused.status == 2
    assert "would be lost" in refused.err


def test_out_of_reach_the_command_gives_bounds_and_records_nothing(nnld):
    command = "search", "star", "--n", 256, "--d", 30, "--time", "0.5s", "-o", "set.npy", "--json"
    result = nnld(*command)
    assert result.status == 3
    fields = result.json
    low, high = map(Fraction, fields["star_discrepancy_enclosure"])
    assert fields["star_discrepancy"] is None
    assert low < high
    assert "out of reach" in result.err
    assert np.load("set.npy").shape == (256, 30)
    assert not list(Path().glob("**/star/*"))


# The shipped sets

# Each is at or below the published value, but the first, which is 2% above a proved optimum.
CEILINGS = {
    (2, 20): 0.0604 * 1.02, (2, 50): 0.027416, (2, 100): 0.014916, (2, 260): 0.006399,
    (2, 1020): 0.00232, (3, 20): 0.0941, (3, 50): 0.0464, (3, 100): 0.0297, (3, 500): 0.00823,
    (4, 20): 0.1259, (4, 50): 0.0683, (4, 100): 0.0435, (5, 50): 0.0866, (5, 100): 0.0598,
    (6, 100): 0.0698, (8, 50): 0.1481, (8, 100): 0.0972, (10, 50): 0.1753, (10, 100): 0.1213,
}  # fmt: skip


def test_the_shipped_sets_keep_their_level():
    for (d, n), ceiling in CEILINGS.items():
        record = Catalog().star(n, d)
        assert isinstance(record, StarRecord)
        assert value(record) <= ceiling


@pytest.mark.slow
def test_a_shipped_set_is_made_again_by_its_origin(nnld):
    record = Catalog().star(100, 2)
    nnld(*shlex.split(record.origin.command)[1:], "-o", "again.txt")
    assert read_points("again.txt") == record.points()


def test_the_manual_gives_the_shipped_values():
    page = (Path(__file__).parents[2] / "docs/star.md").read_text()
    rows = re.findall(r"^\| (\d+) \| (\d+) \| ([\d.]+) \|", page, re.MULTILINE)
    assert {(int(d), int(n)) for d, n, _ in rows} == set(CEILINGS)
    for d, n, stated in rows:
        assert to_decimal(value(Catalog().star(int(n), int(d))), 4, side=1) == stated
