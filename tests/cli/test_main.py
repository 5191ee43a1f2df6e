"""The help, what a start imports, and the exit status of each way to fail."""

import os
import subprocess
import sys

import pytest

from nnld import Catalog
from nnld.cli.main import main


@pytest.mark.parametrize("group", [[], ["search"], ["catalog"]])
def test_no_summary_in_the_help_is_cut_off(nnld, monkeypatch, group):
    monkeypatch.setenv("COLUMNS", "80")
    lines = nnld(*group, "--help").out.partition("Commands:\n")[2].splitlines()
    assert len(lines) > 3
    assert [line for line in lines if line.endswith("...") or not line.endswith(".")] == []


def test_the_help_that_imports_no_command_is_that_of_the_commands_themselves(nnld):
    bare = nnld()
    assert nnld("--help").out == bare.out + bare.err


@pytest.mark.parametrize(
    ("line", "unwanted"),
    [
        ("--help", {"pointsets", "verify", "catalogs", "search", "bounds", "plots", "web"}),
        ("catalog show count --m 2", {"search", "bounds", "plots", "web"}),
        ("search --help", {"search", "bounds", "plots", "web"}),
    ],
)
def test_a_start_imports_only_what_it_needs(line, unwanted):
    program = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))\n"
    program += "from nnld.cli.main import main; main()"
    done = subprocess.run([sys.executable, "-c", program, *line.split()], capture_output=True)
    loaded = set(done.stderr.decode().split())
    assert done.returncode == 0, done.stderr
    assert "nnld.cli.main" in loaded
    assert loaded & {"rich", "matplotlib", *(f"nnld.{layer}" for layer in unwanted)} == set()


@pytest.fixture
def failing(monkeypatch):
    """Return a function that makes `nnld catalog schema` raise an exception."""

    def fail_with(error):
        def fail():
            raise error

        monkeypatch.setattr("nnld.cli.catalog.json_schema", fail)
        monkeypatch.setattr(sys, "argv", ["nnld", "catalog", "schema"])
        monkeypatch.delenv("NNLD_TRACEBACK", raising=False)

    return fail_with


def status_of_the_program():
    with pytest.raises(SystemExit) as stop:
        main()
    return stop.value.code


@pytest.mark.parametrize(
    ("error", "words"),
    [
        (ValueError("two\nlines"), "(ValueError: two lines)"),
        (SystemError("of C"), "(SystemError: of C)"),
        (AssertionError(), "(AssertionError)"),
        (EOFError("cut short"), "(EOFError: cut short)"),  # typer takes this for the user's wish
    ],
)
def test_an_unexpected_exception_is_our_fault_and_no_verdict(failing, capsys, error, words):
    failing(error)
    assert status_of_the_program() == 4
    err = capsys.readouterr().err
    assert f"error: a fault in nnld {words}; NNLD_TRACEBACK=1" in err.splitlines()[-1]
    assert "Traceback" not in err


def test_the_traceback_is_there_on_request(failing, capsys, monkeypatch):
    failing(ZeroDivisionError("by us"))
    monkeypatch.setenv("NNLD_TRACEBACK", "1")
    assert status_of_the_program() == 4
    assert ", in schema\n" in capsys.readouterr().err


def test_a_test_gets_the_exception_itself_and_cannot_pass_over_it(nnld, failing):
    failing(ZeroDivisionError("by us"))
    with pytest.raises(ZeroDivisionError, match="by us"):
        nnld("catalog", "schema")


def test_a_closed_pipe_is_no_verdict_and_costs_no_result():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "nnld.cli", "search", "perm", "--m", "2", "--d", "9"]
    done = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert done.returncode == 141, done.stderr
    assert [str(key) for key in Catalog(shipped=False).cells()] == ["perm d=9 m=2 spectrum"]


@pytest.mark.parametrize("stream", ["stdout", "stderr"])
def test_a_stream_that_the_shell_has_closed_stops_nothing(nnld, monkeypatch, stream):
    with monkeypatch.context() as patch:
        patch.setattr(sys, stream, None)
        outcome = nnld("search", "count", "--m", 2)
        getattr(sys, stream).close()
    assert outcome.status == 0
