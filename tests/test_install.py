"""The package as it is installed and started."""

import json
import os
import shutil
import site
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
NNLD = [sys.executable, "-m", "nnld.cli"]
INSTALLED = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
LAYERS = {name.split(".")[1] for name in INSTALLED if name != "nnld"}


def output(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=900, **options)
    assert done.returncode == 0, done.stderr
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
    Path("array.txt").write_text("1 2\n2 1\n")
    command = [*NNLD, "tvalue", "array.txt", "--json"]
    runs = [subprocess.Popen(command, stdout=subprocess.PIPE, env=environment) for _ in range(2)]
    return [json.loads(run.communicate(timeout=300)[0])["t"] for run in runs]


def test_two_cold_starts_at_once_leave_a_cache_that_works(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    assert t_value_twice_at_once(environment) == [0, 0]
    cached = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert t_value_twice_at_once(environment) == [0, 0]
    assert cached == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")} != {}


def test_an_install_with_nowhere_to_write_still_works(tmp_path):
    for layer in LAYERS:
        shutil.copytree(
            ROOT / layer, f"site/nnld/{layer}", ignore=lambda *_: ["__pycache__", "data"]
        )
    for file in ROOT.glob("_*.py*"):
        shutil.copy(file, "site/nnld")
    # A file in place of each cache folder stops even a user whom permissions do not.
    for blocked in ("site/nnld/verify/tvalues/__pycache__", "home"):
        Path(blocked).touch()
    home = {name: str(tmp_path / "home") for name in ("HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR")}
    assert t_value_twice_at_once(os.environ | home | {"PYTHONPATH": "site"}) == [0, 0]
    assert not list(tmp_path.rglob("*.nbc"))


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_copy_runs_and_finds_its_catalog(tmp_path, source):
    output("git", "clone", ROOT, "clone")
    output(sys.executable, "-m", "venv", "venv")
    if source == "wheel":
        output("venv/bin/pip", "wheel", "--no-deps", "./clone")
    wanted = next(tmp_path.glob("*.whl"), f"git+{(tmp_path / 'clone').as_uri()}")
    output("venv/bin/pip", "install", "--no-deps", wanted)
    shutil.rmtree("clone")
    # Borrow the dependencies. A plain path does not activate the editable install beside them.
    packages = next(tmp_path.glob("venv/lib/*/site-packages"))
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    shown = output("venv/bin/nnld", "catalog", "show", "nets", "--m", "8", "--d", "3", "--json")
    assert json.loads(shown.stdout)["t"] == 2
    front = {"__init__.py", "__init__.pyi", "__pycache__", "_moved.py", "py.typed"}
    assert {path.name for path in packages.glob("nnld/*")} == LAYERS | front
    assert {path.name for path in packages.glob("*")} & LAYERS == set()
