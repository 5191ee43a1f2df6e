"""The package as it is installed and started."""

import errno
import json
import os
import re
import shutil
import site
import stat
import subprocess
import sys
import tomllib
from importlib.util import find_spec
from pathlib import Path

import pytest

from nnld import hammersley, read_points, sobol_net, write

ROOT = Path(__file__).parents[1]
NNLD = [sys.executable, "-m", "nnld.cli"]
PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
EXTRAS = PYPROJECT["project"]["optional-dependencies"]
INSTALLED = PYPROJECT["tool"]["setuptools"]["packages"]
LAYERS = {name.split(".")[1] for name in INSTALLED if name != "nnld"}
TEST_TOOLS = ("pytest", "pytest-timeout", "psutil")
OURS = ("dev", "docs")  # extras for work on nnld itself


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


@pytest.mark.parametrize("arguments", ["--help", "catalog show perm --m 9 --d 3", "catalog list"])
def test_quick_commands_import_nothing_heavy(arguments):
    log = output(sys.executable, "-X", "importtime", *NNLD[1:], *arguments.split()).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "typer" in imported
    assert not imported & {"numba", "galois", "ortools", "scipy", "matplotlib", "networkx"}


def test_version_and_completion():
    assert output(*NNLD, "--version").stdout.startswith("nnld 0.")
    words = {"_NNLD_COMPLETE": "complete_bash", "COMP_WORDS": "nnld ver", "COMP_CWORD": "1"}
    assert output(*NNLD, env=os.environ | words).stdout.split() == ["verify"]


def t_value_twice_at_once(environment):
    write("net.dnet", sobol_net(20, 16))  # large enough to need a kernel
    command = [*NNLD, "tvalue", "net.dnet", "--json"]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) for _ in range(2)]
    return [json.loads(run.communicate()[0])["t"] for run in runs]


@pytest.mark.long
def test_two_cold_starts_at_once_leave_a_cache_that_works(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert t_value_twice_at_once(environment) == [13, 13]
    cached = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert t_value_twice_at_once(environment) == [13, 13]
    assert cached == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")} != {}


def copy_sources(package, target):
    """Copy a package with a file in place of each cache folder, which stops even root."""
    shutil.copytree(package, target, ignore=lambda *_: ["__pycache__", "data"])
    for folder in [target, *(path for path in target.rglob("*") if path.is_dir())]:
        (folder / "__pycache__").touch()


@pytest.fixture
def nowhere_to_write(tmp_path):
    """Return the environment of a read-only install of nnld and galois, with no home folder."""
    for layer in LAYERS:
        copy_sources(ROOT / layer, Path("site/nnld", layer))
    for file in ROOT.glob("_*.py*"):
        shutil.copy(file, "site/nnld")
    copy_sources(Path(find_spec("galois").origin).parent, Path("site/galois"))
    Path("home").touch()
    home = {name: str(tmp_path / "home") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    yield os.environ | home | {"PYTHONPATH": "site"}
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.long
def test_an_install_with_nowhere_to_write_still_works(nowhere_to_write):
    assert t_value_twice_at_once(nowhere_to_write) == [13, 13]


@pytest.mark.long
def test_without_the_compiler_a_command_works_or_says_why_not():
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    output(*NNLD, "points", "hammersley", "--m", "13", "-o", "h.txt", env=environment)
    for arguments in ("catalog show perm --m 9 --d 3", "bracket product --d 2 --budget 64"):
        assert json.loads(output(*NNLD, *arguments.split(), "--json", env=environment).stdout)
    for arguments in ("verify h.txt", "search sets --m 4 --d 3 --sign nnld"):
        command = [*NNLD, *arguments.split()]
        done = subprocess.run(command, capture_output=True, text=True, env=environment)
        assert done.returncode == 2, arguments
        assert "NNLD" not in done.stdout, arguments
        assert re.fullmatch(r"(searching.*\n)?error: NUMBA_DISABLE_JIT is set.*\n", done.stderr)


def test_a_folder_that_refuses_to_sync_does_not_fail_a_finished_write(nnld, monkeypatch):
    refused, fsync = [], os.fsync

    def files_only(descriptor):
        if stat.S_ISDIR(os.fstat(descriptor).st_mode):
            refused.append(descriptor)
            raise OSError(errno.EINVAL, "Invalid argument")
        fsync(descriptor)

    monkeypatch.setattr(os, "fsync", files_only)
    outcome = nnld("points", "hammersley", "--m", 1, "-o", "h.txt")
    assert (outcome.status, len(refused)) == (0, 1)
    assert (os.listdir(), read_points("h.txt")) == (["h.txt"], hammersley(1))


def test_a_file_that_refuses_to_sync_is_an_error_and_keeps_its_content(nnld, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    Path("h.txt").write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    outcome = nnld("points", "hammersley", "--m", 1, "-o", "h.txt")
    assert outcome.status == 2
    assert "No space left" in outcome.err
    assert (os.listdir(), Path("h.txt").read_text()) == (["h.txt"], "old")


def run_the_main_job():
    command = ["venv/bin/nnld", "search", "perm", "--m", "9", "--d", "3", "--json"]
    found = json.loads(output(*command).stdout)
    assert (found["rho"], found["optimal"]) == (6, True)
    output("venv/bin/nnld", "catalog", "check", "--catalog", "nnld-catalog")


@pytest.fixture
def clone(tmp_path):
    """Clone the last commit under a name that no module could have, and make an empty venv."""
    output("git", "clone", ROOT, "a clone-2")
    output(sys.executable, "-m", "venv", "venv")
    return tmp_path / "a clone-2"


@pytest.mark.slow
@pytest.mark.parametrize("source", ["editable", "wheel", "git"])
def test_an_installed_copy_runs_the_main_job_and_finds_its_catalog(tmp_path, clone, source):
    wanted = ["--editable", clone] if source == "editable" else [f"git+{clone.as_uri()}"]
    if source == "wheel":
        built = output("venv/bin/pip", "wheel", "--verbose", "--no-deps", clone)
        assert "warning" not in (built.stdout + built.stderr).lower()
        wanted = list(tmp_path.glob("*.whl"))
    output("venv/bin/pip", "install", "--no-deps", *wanted)
    # Borrow the dependencies. A plain path does not activate the editable install beside them.
    packages = next(tmp_path.glob("venv/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    if source != "editable":
        shutil.rmtree(clone)
        front = {"__init__.py", "__init__.pyi", "__pycache__", "_moved.py", "py.typed"}
        assert {path.name for path in packages.glob("nnld/*")} == LAYERS | front
        assert {path.name for path in packages.glob("*")} & {*LAYERS, "benchmarks"} == set()
    where = output("venv/bin/python", "-c", "import nnld.testing as t; print(t.__file__)").stdout
    assert Path(where.strip()).is_relative_to(clone if source == "editable" else packages)
    shown = output("venv/bin/nnld", "catalog", "show", "nets", "--m", "8", "--d", "3", "--json")
    assert json.loads(shown.stdout)["t"] == 2
    run_the_main_job()


def lowest(requirements):
    """Return each requirement that has a lower bound, pinned to just that."""
    return [line.replace(">=", "==") for line in requirements if ">=" in line]


def test_all_that_users_install_has_a_lower_bound():
    needed = [*PYPROJECT["build-system"]["requires"], *PYPROJECT["project"]["dependencies"]]
    needed += [line for extra, lines in EXTRAS.items() if extra not in OURS for line in lines]
    assert [line for line in needed if not re.fullmatch(r"[\w-]+>=[\d.]+", line)] == []


@pytest.mark.slow
@pytest.mark.skipif(sys.version_info >= (3, 13), reason="the oldest NumPy is older than Python")
def test_the_lowest_versions_that_we_allow_work(clone):
    extras = [line for lines in EXTRAS.values() for line in lines]
    pins = lowest(
        [*PYPROJECT["build-system"]["requires"], *PYPROJECT["project"]["dependencies"], *extras]
    )
    output("venv/bin/pip", "install", "--no-compile", "wheel", *TEST_TOOLS, *pins)
    output("venv/bin/pip", "install", "--no-build-isolation", "--no-deps", clone)
    output("venv/bin/pip", "check")
    run_the_main_job()

    # Then something that each other dependency does.
    for arguments in (
        "--help",
        "points sobol --m 4 --d 3 -o sobol.dnet",
        "verify sobol.dnet --plot sobol.png",
        "tvalue sobol.dnet --backend galois",
        "search perm --m 5 --d 3 --objective bias",
        "bracket gaussian_cdf --d 2 --budget 64",
        "catalog site -o site",
    ):
        output("venv/bin/nnld", *arguments.split())
    folders = [f"tests/{name}" for name in ("plots", "pointsets", "search", "testing")]
    wanted = (
        "test_plots or test_ecosystem or test_cluster or test_strategies or cold_cache or no_draw"
    )
    both_suites = ["--slow", "-m", "not slow"]
    pytest_there = [Path("venv/bin/python").absolute(), "-m", "pytest", *both_suites]
    output(*pytest_there, "-k", wanted, *folders, cwd=clone)
