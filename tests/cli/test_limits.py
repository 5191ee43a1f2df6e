"""Every --time holds. Each job here is far too large to end by itself within a test's time."""

from pathlib import Path

import pytest

from nnld import Catalog
from nnld import pointsets as ps
from tests.cli.tree import COMMANDS, command_of

ENDLESS = "--seed 1 --steps 1000000000"

# A line, and its status when the time is up: 0 with the best so far, and 3 with no full answer.
QUICK = {
    "verify large.dnet": 3,
    "discrepancy large.dnet": 3,
    "search perm --m 30 --d 8 --objective bias": 0,
    "search nets --m 32 --d 8": 0,
    "search refute --m 32 --d 8 --rho 14 -o proof.json": 3,
    "search bound --d 3 --rho 60": 3,
    f"search round rule --m 12 --d 4 {ENDLESS}": 3,
}
LONG = {
    "verify array.json --signs": 3,
    "verify array.json --require nnld": 3,
    "repair large.dnet --sign nnld -o repaired.txt": 3,
    "search perm --m 20 --d 6 --unaided": 0,
    "search perm --m 14 --d 8 --objective star": 0,
    "search nets --m 32 --d 8 --fresh": 0,
    "search nets --m 16 --d 8 --fill": 0,
    "search nets --m 32 --d 8 --estimate": 3,
    "search blocks --m 64 --d 8": 0,
    "search rebuild --m 64 --d 8 --rho 30": 3,
    "search refute --m 32 --d 8 --rho 14": 3,
    "search bound --d 3 --rho 60 -o proof.json": 3,
    "search sets --m 18 --d 10 --sign nnld": 3,
    "search star --n 16384 --d 100": 3,
    f"search round perm --m 14 --d 8 --variant star {ENDLESS}": 3,
    f"search round sets --m 14 --d 6 --variant nnld {ENDLESS}": 3,
    f"search round star --n 1000 --d 6 {ENDLESS}": 3,
    "overnight plan.toml --workers 1": 1,  # no task was finished
}
JOBS = QUICK | LONG
ONE_FOR_EACH_COMMAND = {command_of(line): line for line in JOBS}


@pytest.fixture(autouse=True)
def files():
    ps.write("large.dnet", ps.sobol_net(12, 30))
    ps.write("array.json", ps.rotation_array(1, 14))
    Path("plan.toml").write_text("[[nets]]\nm = 32\nd = 8\n")


def test_every_command_with_a_time_limit_is_entered():
    assert set(ONE_FOR_EACH_COMMAND) == {name for name in COMMANDS if "--time" in COMMANDS[name]}


@pytest.mark.parametrize("line", ONE_FOR_EACH_COMMAND.values())
def test_no_time_at_all_is_refused_and_not_taken_for_no_limit(nnld, line):
    outcome = nnld(*line.split(), "--time", 0)
    assert outcome.status == 2
    assert "'--time': a duration must be positive" in outcome.err


def cases():
    """The shortest limit runs out before the work begins, and the other one within it."""
    for line in JOBS:
        yield pytest.param(line, "0.000001s", marks=[pytest.mark.long] if line in LONG else [])
        yield pytest.param(line, "50ms", marks=pytest.mark.long)


@pytest.mark.parametrize(("line", "limit"), list(cases()))
def test_a_job_far_too_large_ends_and_claims_nothing(nnld, line, limit):
    outcome = nnld(*line.split(), "--time", limit, "--json")
    assert outcome.status == JOBS[line]
    assert not Path("proof.json").exists()
    if outcome.status == 0:
        assert outcome.json["optimality"] == "open"
        assert "optimality is open" in outcome.err
    else:
        assert outcome.err.splitlines()[-1].startswith("error: ")
        assert Catalog(shipped=False).cells() == []


def test_a_long_job_says_so_first_and_names_a_smaller_way(nnld, monkeypatch):
    def stop(meter, share):
        raise KeyboardInterrupt

    monkeypatch.setattr("nnld.cli.progress.Meter.advance", stop)
    outcome = nnld("search", "bound", "--d", 3, "--rho", 60)
    assert outcome.status == 130
    warning, ending = outcome.err.splitlines()
    assert "take about" in warning
    assert "a smaller d" in warning
    assert ending == "stopped before there was a result; nothing is recorded"
