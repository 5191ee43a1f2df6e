"""What Windows needs, as far as another system can show it."""

import threading
from pathlib import Path

from nnld.common import call_in_thread

ROOT = Path(__file__).parents[2]


def test_a_wait_wakes_up_again_and_again():
    # Ctrl-C cannot interrupt a wait that has no time limit.
    wakings = threading.Semaphore(0)

    def call():
        return all(wakings.acquire(timeout=120) for _ in range(2))

    assert call_in_thread(call, stop=wakings.release, on_wait=wakings.release)


def test_the_scripts_keep_their_line_ends_and_find_the_programs_of_either_layout():
    assert "* text=auto eol=lf" in (ROOT / ".gitattributes").read_text().splitlines()
    for script in (ROOT / "scripts").iterdir():
        assert b"\r" not in script.read_bytes()
        assert '"$venv/bin/' not in script.read_text()
