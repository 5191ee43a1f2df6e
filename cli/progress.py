"""Showing on stderr how a long job goes: a bar on a terminal, and else a line now and then.

A thread does the showing, so a job that has nothing to report is still seen to be at work.
"""

from __future__ import annotations

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import TypeVar

from ..common import Progress, clock, ctrl_c_put_off, duration, printable
from .output import note

T = TypeVar("T")

_BAR_AFTER_SECONDS = 1.0  # a shorter job does not pay for loading rich
_DRAWING_SECONDS = 0.2
_FIRST_LINE_SECONDS = 10.0  # the gaps between lines double from this
_MOST_LINE_SECONDS = 60.0


@dataclass
class Meter:
    """What a job has last reported of itself."""

    task: str
    words: str = ""
    share: float | None = None

    def advance(self, share: float) -> None:
        """Report the share that is done."""
        self.share = share

    def say(self, words: str) -> None:
        """Report how the job stands, in a few words."""
        self.words = words

    @property
    def heading(self) -> str:
        """The task, and how it stands."""
        return f"{self.task}: {self.words}" if self.words else self.task


@contextmanager
def progress(task: str, clock: Callable[[], float] = clock) -> Iterator[Meter]:
    """Show the progress of what is done within. By default, compiling does not count as time."""
    meter = Meter(task)
    finished = threading.Event()
    if sys.stderr.isatty():
        display = threading.Thread(target=_draw_bar, args=(meter, finished))
    else:
        display = threading.Thread(target=_write_lines, args=(meter, finished, clock))
    display.daemon = True  # Ctrl-C may come just before it is told to end
    try:
        with ctrl_c_put_off():
            display.start()
        yield meter
    finally:
        with ctrl_c_put_off():
            finished.set()
            if display.is_alive():
                display.join()


def _write_lines(meter: Meter, finished: threading.Event, clock: Callable[[], float]) -> None:
    started = clock()
    gap = _FIRST_LINE_SECONDS
    due = started + gap
    while not finished.wait(gap / 10):
        if clock() >= due:
            done = "" if meter.share is None else f"{meter.share:.1%} done "
            note(f"{meter.heading} ({done}after {duration(clock() - started)})")
            gap = min(2 * gap, _MOST_LINE_SECONDS)
            due = clock() + gap


def _draw_bar(meter: Meter, finished: threading.Event) -> None:
    started = time.monotonic()
    if finished.wait(_BAR_AFTER_SECONDS):
        return
    from rich.console import Console
    from rich.progress import BarColumn, TaskProgressColumn, TextColumn
    from rich.progress import Progress as Bar

    bar = Bar(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TextColumn("{task.fields[spent]}"),
        console=Console(stderr=True, soft_wrap=True),
        auto_refresh=False,
        transient=True,
        # Lines for the same terminal must go above the bar; any others stay on their own stream.
        redirect_stdout=sys.stdout.isatty(),
    )
    with suppress(OSError), bar:
        row = bar.add_task("", total=None, spent="")  # it pulses until a share is known
        while not finished.wait(_DRAWING_SECONDS):
            if meter.share is not None:
                bar.update(row, total=1.0, completed=meter.share)
            spent = duration(time.monotonic() - started)
            bar.update(row, description=printable(meter.heading), spent=spent, refresh=True)


def watched(
    task: str,
    search: Callable[[Progress, Callable[[T], None]], T],
    describe: Callable[[T], str],
) -> tuple[T, bool]:
    """Run ``search(progress, watch)``. Returns its last bounds, and whether Ctrl-C stopped it."""
    latest: list[T] = []
    with progress(task) as meter:

        def watch(bounds: T) -> None:
            latest[:] = [bounds]
            meter.say(describe(bounds))

        try:
            return search(meter.advance, watch), False
        except KeyboardInterrupt:
            if not latest:
                raise
    return latest[0], True
