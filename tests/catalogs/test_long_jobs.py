"""A long check or merge says so first, and its progress follows the time that it takes."""

import _thread
import logging
import re
import shutil
import threading
from pathlib import Path

import pytest

from nnld import Catalog
from nnld.catalogs import KINDS, SHIPPED, Key
from nnld.search import refutation_steps


@pytest.fixture
def notes(caplog, monkeypatch):
    """Return a function that gives what was logged. Ctrl-C comes at the first witness."""

    def interrupt(*_):
        raise KeyboardInterrupt

    def notes_of(job, *arguments, **options):
        caplog.clear()
        with caplog.at_level(logging.INFO, "nnld"), pytest.raises(KeyboardInterrupt):
            job(*arguments, **options)
        return caplog.messages

    monkeypatch.setenv("NNLD_CACHE", "cache")
    for kind in KINDS.values():
        monkeypatch.setattr(kind, "check_witness", interrupt)
    return notes_of


def folder_of(*keys):
    for key in keys:
        Path("theirs", key.kind).mkdir(parents=True, exist_ok=True)
        shutil.copy(SHIPPED / key.path, Path("theirs", key.path))
    return Catalog("theirs", shipped=False)


def test_a_long_check_says_so_first_and_names_the_smaller_way(notes):
    [note] = notes(Catalog().check)
    assert re.match(r"on one core this check may take about [2-9]0 minutes", note)
    assert "--kind, --d and --max-m" in note
    assert notes(Catalog().check, kind="rule", max_m=9) == []


def test_a_deep_check_counts_its_refutations(notes):
    catalog = folder_of(Key("nets", 4, 17, "any"))
    assert notes(catalog.check) == []
    assert len(notes(catalog.check, prover=refutation_steps)) == 1


def test_a_merge_is_long_only_if_it_has_to_verify(notes, caplog, monkeypatch):
    key = Key("rule", 4, 17)
    folder_of(key)
    with caplog.at_level(logging.INFO, "nnld"):
        assert Catalog("own").merge("theirs") == [key]
    assert caplog.messages == []
    monkeypatch.setattr("nnld.catalogs.beliefs.SHIPPED", Path("nothing shipped"))
    [note] = notes(Catalog("other").merge, "theirs")
    assert note.startswith("on one core this merge may take about")


def test_progress_is_the_share_of_the_time(monkeypatch):
    monkeypatch.setattr(KINDS["rule"], "check_witness", lambda record, workers: None)
    monkeypatch.setenv("NNLD_CACHE", "cache")
    catalog = folder_of(*(Key("rule", 4, m) for m in (4, 5, 16, 17)))
    shares = []
    catalog.check(progress=shares.append)
    assert shares == pytest.approx([0, 0, 0.2, 1], abs=0.01)
    assert shares[-1] == 1


@pytest.mark.long
def test_ctrl_c_leaves_no_thread_of_a_check_at_work():
    catalog = folder_of(Key("rule", 4, 17))  # some minutes
    before = set(threading.enumerate())
    has_ended = threading.Event()

    def press_ctrl_c_once_a_thread_helps():
        while not has_ended.wait(0.01):
            if len(set(threading.enumerate()) - before) > 1:
                _thread.interrupt_main()
                return

    presser = threading.Thread(target=press_ctrl_c_once_a_thread_helps)
    presser.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            catalog.check(workers=2)
    finally:
        has_ended.set()
        presser.join()
    for thread in set(threading.enumerate()) - before:
        thread.join(30)  # it may finish its step
        assert not thread.is_alive()
