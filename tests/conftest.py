import json
import re
import shlex
import signal
from collections import deque
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from nnld.cli.main import main

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")

SLOW_SECONDS = 4 * 3600  # the time limit of a slow test; pyproject.toml has that of the others
TRANSCRIPT = pytest.StashKey()


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run the longer suite, not the quick one")
    parser.addoption("--slow", action="store_true", help="run both suites and the slow tests")
    parser.addoption("--pin", action="store_true", help="record the interface of a release")


def suite_of(item):
    return next((name for name in ("slow", "long") if item.get_closest_marker(name)), "quick")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if suite_of(item) == "slow":
            item.add_marker(pytest.mark.timeout(SLOW_SECONDS))
    if config.getoption("--slow"):
        return
    wanted = "long" if config.getoption("--long") else "quick"
    config.hook.pytest_deselected(items=[item for item in items if suite_of(item) != wanted])
    items[:] = [item for item in items if suite_of(item) == wanted]


def pytest_configure():
    # Under nohup or & the shell has SIGINT ignored, and Python then installs no handler. The tests
    # of Ctrl-C need one, here and in the processes that they start.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True)
def own_folder(tmp_path, tmp_path_factory, monkeypatch):
    """Run each test in an empty folder, away from any catalog of the person who runs it."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("NNLD_CATALOG", raising=False)
    monkeypatch.setenv("NNLD_CACHE", str(tmp_path_factory.getbasetemp() / "cache"))


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    @property
    def json(self):
        assert self.out, self.err
        return json.loads(self.out)


@pytest.fixture
def nnld(capsys, request):
    """Run the command line in this process: ``nnld("verify", path, "--json").json``.

    If the test fails, its report has the last commands, and all that they printed.
    """

    def run(*arguments):
        words = [str(argument) for argument in arguments]
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main(words)
        out, err = capsys.readouterr()
        status = stop.value.code or 0
        transcript.append(f"$ nnld {shlex.join(words)}\n{out}{err}[status {status}]\n")
        # Whether this note appears depends on the tests that ran before.
        return Outcome(status, out, re.sub("note: compiling .*\n", "", err))

    transcript = request.node.stash[TRANSCRIPT] = deque(maxlen=5)
    return run


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and item.stash.get(TRANSCRIPT, None):
        report.sections.append(("The last commands", "".join(item.stash[TRANSCRIPT])))
    return report
