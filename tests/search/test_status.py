"""What a run shows of itself: at its start, while it lasts, at its end and the next morning."""

import errno
import os
import pty
import re
import socket
import time
from pathlib import Path

import pytest
from msgspec.structs import replace

from nnld.catalogs import Catalog, Key
from nnld.cli.overnight import _watching, screen
from nnld.search import (
    CellStatus,
    Plan,
    RunStatus,
    Summary,
    default_plan,
    read_status,
    run_overnight,
)
from nnld.search.overnight.status import StatusFile, history
from tests.search.runs import ENDLESS, busy_workers, command, started, wait_until

CELL = CellStatus("nets", 3, 16, "any", "running", "rho 11..12", False, 4, 60, 3900, 0.37, None)


def running(**changes):
    now = time.time()
    status = RunStatus("running", socket.gethostname(), now - 60, now, None, 4, 9, [CELL], {}, None)
    return replace(status, **changes)


def stored(status):
    file = StatusFile(Catalog())
    file.write(status)
    return file


def test_with_no_run_the_status_says_so_and_writes_nothing(nnld):
    assert "none is on record" in nnld("status").out
    assert nnld("status", "--json").json["active"] is False
    assert os.listdir() == []


@pytest.mark.long
def test_a_run_is_seen_from_another_terminal_and_the_next_morning(nnld):
    def status():
        return nnld("status", "--catalog", "catalog", "--json").json

    with started(command(ENDLESS, "--workers", 1)) as process:
        wait_until(lambda: busy_workers() and status()["tasks"])
        assert (status()["active"], status()["workers"]) == (True, 1)
        process.kill()
        process.wait()
    morning = status()
    assert (morning["active"], morning["state"], morning["workers"]) == (False, "killed", 0)
    first = morning["cells"][0]
    assert (first["m"], first["improved"], first["estimated_share_done"]) == (4, True, None)
    assert first["seconds"] > 0
    assert first["standing"] in nnld("status", "--catalog", "catalog").out


@pytest.mark.long
def test_a_terminal_gets_a_live_table():
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm"}
    with started(command(ENDLESS, "--workers", 1), stderr=theirs, env=environment):
        os.close(theirs)
        shown = b""
        while shown.count(b"progress") < 2:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert b"\x1b[1A" in shown  # the cursor goes up to draw it anew


def test_a_run_starts_by_saying_what_it_will_do(nnld):
    Path("plan.toml").write_text(ENDLESS)
    outcome = nnld("overnight", "plan.toml", "--time", "1ms", "--workers", 1)
    log = outcome.err
    assert outcome.status == 1
    assert "nothing was done: the time was up" in log
    cells = "3 open cells (rule d=2 m=4, rule d=2 m=5, rule d=2 m=6)"
    assert log[9:].startswith(f"Working on {cells} with 1 worker, until 20")


def test_a_log_gets_a_line_early_and_then_every_ten_minutes(capsys, monkeypatch):
    clock = [0]
    monkeypatch.setattr(time, "monotonic", lambda: clock[0])
    with _watching(8 * 3600) as watch:
        for clock[0] in range(0, 3601, 60):
            watch(running())
    lines = [line[9:] for line in capsys.readouterr().err.splitlines()]
    headline = "4 of 4 workers busy, 9 tasks, cells: 0 improved, 0 settled, 1 open"
    assert lines == [f"{headline}; nets d=3 m=16 any: ~37% done"] * 6


def test_a_row_has_the_share_done_and_the_time_left_or_the_gain():
    search = replace(CELL, estimated_seconds_left=7200)
    rounds = replace(CELL, estimated_share_done=None, gain=0.0123, last_gain=time.time() - 600)
    barren = replace(rounds, gain=0.0, last_gain=None)
    heading, *rows = screen(running(cells=[search, rounds, barren]), None)[-4:]
    assert heading.split() == ["cell", "workers", "time", "progress", "bounds"]
    assert [" ".join(row.split()[4:-2]) for row in rows] == [
        "4 1h05m ~37% done, ~30m00s left",
        "4 1h05m gained 1.2%, last 10m00s ago",
        "4 1h05m no gain",
    ]


@pytest.mark.long
def test_after_a_sleep_the_time_left_is_that_of_the_runs_own_clock(monkeypatch):
    seen, awake = [], time.time

    def sleep_and_look(status):
        seen.append(screen(status, None)[0])
        monkeypatch.setattr(time, "time", lambda: awake() + 10 * 3600)
        if len(seen) == 2:
            raise KeyboardInterrupt

    plan = Plan(rule=[{"m": 4, "d": 2}])
    run_overnight(plan, time_limit=2.5 * 3600, workers=1, watch=sleep_and_look)
    assert re.search(r"for (\d+m)?\d+s; 2h\d\dm left", seen[1])


def test_a_status_that_cannot_be_written_ends_no_run_and_is_not_called_killed(monkeypatch):
    def full(path, content):
        raise OSError(errno.ENOSPC, "No space left on device")

    log = []
    file = StatusFile(Catalog(), log.append)
    file.write(running())
    monkeypatch.setattr("nnld.search.overnight.status.write_document", full)
    file.write(running())
    file.write(running(state="finished"))
    file.close()
    [run] = read_status()
    assert run.state == "failed"
    assert "disk full" in run.error
    assert len(log) == 1
    catalog = Catalog("other", shipped=False)
    summary = run_overnight(Plan(count=[{"m": 1}]), time_limit=600, catalog=catalog, workers=1)
    assert (summary.settled, summary.error) == (1, None)


def test_the_table_fits_its_screen_with_the_running_cells_on_top():
    cells = [*[replace(CELL, m=5, workers=0, state="open")] * 300, CELL]
    lines = screen(running(cells=cells), 20)
    assert len(lines) == 20
    assert "m=16" in lines[4]
    assert "286 more" in lines[-1]


def test_all_active_runs_are_shown_and_the_time_of_all_runs_adds_up(nnld):
    stored(running(state="finished")).close()
    files = [stored(running(tasks=tasks)) for tasks in (1, 2)]
    shown = nnld("status", "--json").json
    assert [run["tasks"] for run in (shown, *shown["other_runs"])] == [2, 1]
    assert history(Catalog())[CELL.key].total_seconds == 180
    for file in files:
        file.close()
    assert [(run.state, run.tasks) for run in read_status()] == [("killed", 2)]


@pytest.mark.parametrize(("silence", "state"), [(0, "running"), (3600, "killed")])
def test_a_run_on_another_machine_is_judged_by_its_last_word(silence, state):
    stored(running(host="elsewhere", updated=time.time() - silence)).close()
    assert read_status()[0].state == state


def test_a_damaged_status_is_named(nnld):
    stored(running()).close()
    [path] = Path().rglob("*.json")
    path.write_text("{")
    outcome = nnld("status")
    assert outcome.status == 2
    assert f"{path}: damaged" in outcome.err


def test_the_summary_of_any_night_fits_a_screen(nnld, monkeypatch):
    record, cells = Catalog().count(4), default_plan().cells()
    summary = Summary(
        improved=dict.fromkeys(cells, (None, record)),
        open=dict.fromkeys(cells[:200]),
        ruled_out=dict.fromkeys(cells[:200], "a tenth of the tree"),
        failed={key: f"cause {key.m}" for key in cells[:200]},
        left_out={f"worker-{k}": f"cause {k}" for k in range(50)},
    )
    monkeypatch.setattr("nnld.search.run_overnight", lambda *arguments, **options: summary)
    outcome = nnld("overnight", "--time", "1s")
    lines = outcome.out.splitlines()
    assert outcome.status == 1
    assert len(lines) <= 24
    assert f"{len(cells)} cells improved, 0 settled, 200 open" in lines[-1]
    assert str(Key("nets", 2, 1, "any")) in lines[1]
    assert f"no record yet -> {record.standing}" in lines[1]
    assert "a tenth of the tree" in lines[lines.index("Not finished:") + 1]


def test_a_bad_plan_exits_2_with_the_cause(nnld):
    Path("plan.toml").write_text("[[Nets]]\nm = 3\nd = 3\nfamily = 'Some'\n")
    outcome = nnld("overnight", "plan.toml", "--time", "1s")
    assert outcome.status == 2
    assert "family" in outcome.err
