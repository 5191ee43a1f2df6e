"""A search that shows its bounds as it goes, and still has them after Ctrl-C."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

from ..common import Progress
from .output import progress_with_status

T = TypeVar("T")


def watched(
    task: str,
    search: Callable[[Progress, Callable[[T], None]], T],
    describe: Callable[[T], str],
) -> tuple[T, bool]:
    """Run ``search(progress, watch)``. Returns its last bounds, and whether Ctrl-C stopped it."""
    latest: list[T] = []
    with progress_with_status(task) as (advance, set_status):

        def watch(bounds: T) -> None:
            latest[:] = [bounds]
            set_status(describe(bounds))

        try:
            return search(advance, watch), False
        except KeyboardInterrupt:
            if not latest:
                raise
    return latest[0], True
