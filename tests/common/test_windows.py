"""What Windows needs, as far as another system can show it."""

import threading
from concurrent.futures import Future
from pathlib import Path

from nnld.common import interruptibly

ROOT = Path(__file__).parents[2]


def test_no_wait_for_a_kernel_is_without_a_time_limit(monkeypatch):
    results, result = [], Future.result
    monkeypatch.setattr(Future, "result", lambda self: results.append(self.done()) or result(self))
    assert interruptibly(True, threading.Event().wait, 0.3) is False
    assert results == [True]


def test_the_scripts_keep_their_line_ends_and_find_the_programs_of_either_layout():
    assert "* text=auto eol=lf" in (ROOT / ".gitattributes").read_text().splitlines()
    for script in (ROOT / "scripts").iterdir():
        assert b"\r" not in script.read_bytes()
        assert '"$venv/bin/' not in script.read_text()
