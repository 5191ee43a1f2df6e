import json
import re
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


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="also run the long checks")
    parser.addoption("--pin", action="store_true", help="record the interface of a release")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--slow"):
        for item in items:
            if item.get_closest_marker("slow"):
                item.add_marker(pytest.mark.skip(reason="needs --slow"))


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
        return json.loads(self.out)


@pytest.fixture
def nnld(capsys):
    """Run the command line in this process: ``nnld("verify", path, "--json").json``."""

    def run(*arguments):
        capsys.readouterr()
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        # Whether this note appears depends on the tests that ran before.
        return Outcome(stop.value.code or 0, out, re.sub("note: compiling .*\n", "", err))

    return run
