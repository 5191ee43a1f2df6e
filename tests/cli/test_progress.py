"""Every command that can run for long shows that it is at work, in a log and on a terminal."""

import io
import sys
import threading
from pathlib import Path

import pytest

from nnld import pointsets as ps
from nnld import search
from nnld.catalogs import write_document
from nnld.cli import progress
from tests.cli.tree import COMMANDS, command_of

# A line, the function that does its long work, and whether that reports the share done.
LONG_WORK = [
    ("verify set.txt", "nnld.cli.verify.verify_points", True),
    ("discrepancy set.txt", "nnld.cli.discrepancy.enclose_star", True),
    ("tvalue set.txt --base 2", "nnld.cli.tvalue.net_quality", False),
    ("repair set.txt --sign nnld -o out.txt", "nnld.search.repair", True),
    ("points star --n 16 --d 2", "nnld.Catalog.star", False),
    ("points hammersley --m 2", "nnld.cli.points.render", False),
    ("convert set.txt -o out.txt", "nnld.cli.points.write", False),
    ("search perm --m 4 --d 3", "nnld.search.improve_array", False),
    ("search nets --m 4 --d 3", "nnld.search.search_net", False),
    ("search nets --m 4 --d 3 --fill", "nnld.search.fill_net", True),
    ("search nets --m 4 --d 3 --estimate", "nnld.search.estimate_search", False),
    ("search blocks --m 4 --d 3", "nnld.search.search_block_net", True),
    ("search rebuild --m 4 --d 3 --rho 3", "nnld.search.rebuild_net", False),
    ("search count --m 2", "nnld.search.count_nets", False),
    ("search count --m 2", "nnld.Catalog.add", False),
    ("search refute --m 4 --d 3 --rho 4", "nnld.search.with_refuted", True),
    ("search refute --m 4 --d 3 --rho 4 -o out.json", "nnld.search.refute", True),
    ("search bound --d 3 --rho 3", "nnld.search.rank_bound", True),
    ("search sets --m 2 --d 2 --sign nnld", "nnld.search.search_set", True),
    ("search star --n 5 --d 2", "nnld.search.search_star", True),
    ("search round star --n 5 --d 2 --seed 1 --steps 1", "nnld.search.play_round", False),
    ("catalog show count --m 2", "nnld.cli.catalog.look_up", False),
    ("catalog list", "nnld.cli.catalog.select", False),
    ("catalog report", "nnld.cli.catalog.results_page", False),
    ("catalog check", "nnld.Catalog.check", True),
    ("catalog prune --catalog .", "nnld.Catalog.prune", False),
    ("catalog merge .", "nnld.Catalog.merge", True),
    ("catalog replay proof.json", "nnld.cli.catalog.replay_refutation", False),
    ("catalog site -o site", "nnld.web.write_site", True),
    ("catalog plot -o out.png", "nnld.cli.plots.draw_catalog", False),
    ("bracket product --d 2 --budget 64", "nnld.cli.bracket.find_bracket", True),
    ("reproduce", "nnld.bounds.paper.reproduce", False),
    ("compile", "nnld.search.load_all_kernels", False),
]
OTHERS = ("catalog schema", "status", "overnight")  # two are quick; a night has its own display


class Stream(io.StringIO):
    """Standard error, on which a job can wait until some words have been shown."""

    def __init__(self, is_terminal):
        super().__init__()
        self.is_terminal, self.changed = is_terminal, threading.Condition()

    def isatty(self):
        return self.is_terminal

    def write(self, text):
        with self.changed:
            self.changed.notify_all()
            return super().write(text)

    def wait_for(self, words):
        with self.changed:
            assert self.changed.wait_for(lambda: words in self.getvalue(), 120), self.getvalue()


@pytest.fixture(autouse=True)
def at_once(monkeypatch):
    for name in ("_BAR_AFTER_SECONDS", "_DRAWING_SECONDS", "_FIRST_LINE_SECONDS"):
        monkeypatch.setattr(progress, name, 0.005)
    monkeypatch.setenv("TERM", "xterm")


def test_every_command_is_entered():
    entered = {command_of(line) for line, *_ in LONG_WORK}
    assert {*entered, *OTHERS} == set(COMMANDS)


@pytest.mark.parametrize(("line", "work", "has_share"), LONG_WORK, ids=[x[1] for x in LONG_WORK])
def test_a_long_job_is_seen_in_a_log_and_ctrl_c_ends_it(nnld, monkeypatch, line, work, has_share):
    ps.write("set.txt", ps.hammersley(2))
    write_document(Path("proof.json"), search.refute(3, 3, 3))
    log = Stream(is_terminal=False)

    def work_until_seen(*arguments, **options):
        if has_share:
            options["progress"](0.25)
        log.truncate(log.seek(0))
        log.wait_for("(25.0% done after " if has_share else "(after ")
        raise KeyboardInterrupt

    monkeypatch.setattr(work, work_until_seen)
    monkeypatch.setattr(sys, "stderr", log)
    threads = set(threading.enumerate())
    assert nnld(*line.split()).status == 130
    assert set(threading.enumerate()) <= threads


def test_a_terminal_gets_a_bar_with_notes_above_it(monkeypatch):
    screen = Stream(is_terminal=True)
    monkeypatch.setattr(sys, "stderr", screen)
    with progress.progress("searching") as meter:
        screen.wait_for("searching")
        meter.say("rho [5]")
        meter.advance(0.25)
        progress.note("note: a remark")
        for words in ("searching: rho [5]", "25%", "note: a remark\n"):
            screen.wait_for(words)
    assert sys.stderr is screen


def test_status_cuts_its_table_to_a_terminal_unless_all_is_asked_for(nnld, monkeypatch):
    monkeypatch.setattr("nnld.search.read_status", lambda catalog: [{"state": "running"}])
    monkeypatch.setattr("nnld.cli.overnight.screen", lambda run, height: [f"height {height}"])
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("LINES", "12")
    assert nnld("status").out == "height 10\n"
    assert nnld("status", "--all").out == "height None\n"
