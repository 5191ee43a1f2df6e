"""The comparison with earlier commits, on a made-up history. No real time is tested."""

import subprocess
from pathlib import Path

import pytest

from benchmarks import jobs, versions
from benchmarks.__main__ import benchmark
from benchmarks.jobs import Job
from benchmarks.timing import Timed
from nnld.pointsets import CheckError, InputError


def commit(files):
    """Commit these files, by name and text, to the repository in the current folder."""
    for name, text in files.items():
        Path(name).write_text(text)
    git = ["git", "-c", "user.name=A", "-c", "user.email=a@example.org", "-c", "commit.gpgsign=no"]
    for step in "init", "add .", "commit -m next":
        subprocess.run([*git, *step.split()], capture_output=True, check=True)


@pytest.fixture
def history(monkeypatch):
    """Return a folder with the nnld of a commit that has only a version number."""
    monkeypatch.setattr(versions, "_MOST_ROUNDS", 3)
    commit({"README": "not yet a package"})
    commit({"__init__.py": "__version__ = 'old'"})
    return {"HEAD": versions.unpacked("HEAD", Path.cwd())}


@pytest.mark.long
def test_a_job_that_a_commit_lacks_is_skipped_by_name(history):
    both = Job("in both", "len(nnld.__version__) > 0")
    new = Job("only here", "nnld.__all__")
    found = versions.compare(lambda folder: [both, new], history)
    assert len(found[0].theirs["HEAD"].times) == 3
    assert versions.times_table(found, ["HEAD"]).rows[1][2] == "skipped"
    assert "skipped at HEAD: only here (AttributeError: " in versions.summary(found)


def test_another_answer_at_a_commit_stops_the_benchmark(history):
    with pytest.raises(CheckError, match=r"here and at HEAD: the answers disagree: .* against old"):
        versions.compare(lambda folder: [Job("the version", "nnld.__version__")], history)


@pytest.mark.long
def test_a_job_that_fails_here_stops_the_benchmark():
    with pytest.raises(CheckError, match="a fault failed: ZeroDivisionError"):
        versions.compare(lambda folder: [Job("a fault", "1 / 0")], {})


@pytest.mark.parametrize(("name", "cause"), [("HEAD~1", "too old"), ("--no", "'--no' is none")])
def test_what_cannot_be_compared_with_is_refused(history, name, cause):
    with pytest.raises(InputError, match=cause):
        versions.unpacked(name, Path.cwd())


def test_only_a_median_loss_of_over_a_tenth_is_named():
    theirs = {"quick": Timed(0, [10, 10, 30]), "close": Timed(0, [11, 11, 1])}
    found = versions.Comparison(Job("a job", ""), Timed(0, [12, 12, 12]), theirs, {})
    assert versions.summary([found]) == "loss: a job takes 1.20 times as long as at quick"
    del theirs["quick"]
    assert versions.summary([found]) == "no loss of more than 10%"


@pytest.mark.parametrize(
    ("flags", "cause"),
    [({"only": "nights"}, "has no table nights"), ({"tvalue_peer": "x"}, "--tvalue-peer does not")],
)
def test_a_flag_that_would_be_ignored_is_refused(flags, cause):
    with pytest.raises(InputError, match=cause):
        benchmark(against=["HEAD"], **flags)


@pytest.mark.slow
@pytest.mark.parametrize("table", sorted(jobs.TABLES.keys() - {"first-use"}))
def test_every_job_runs_in_this_version(table, monkeypatch):
    monkeypatch.setattr(versions, "_LEAST_ROUNDS", 1)
    monkeypatch.setattr(versions, "_MOST_ROUNDS", 1)
    found = versions.compare(jobs.TABLES[table], {})
    assert min(comparison.ours.median for comparison in found) > 0
