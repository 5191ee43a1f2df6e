"""The overnight job for a set of small star discrepancy."""

from __future__ import annotations

from pathlib import Path

from ...catalogs import Checked, Key, Record, StarRecord, measure_star
from ...common import UndecidedError, time_left
from ..rounds import Round, RoundsJob
from .stages import Stages, usual_steps


class StarJob(RoundsJob):
    """A round is a search with one run in each stage."""

    def __init__(
        self, key: Key, record: Record | None, command: str, checkpoints: Path | None = None
    ) -> None:
        super().__init__(key, record, command, checkpoints)
        self.first_steps = usual_steps(key.n, key.d)

    @staticmethod
    def play(this: Round, deadline: float) -> Checked | None:
        old = this.start if isinstance(this.start, StarRecord) else None
        stages = Stages(this.key.n, this.key.d, old.points() if old else None, this.seed, 1)
        stages.follow(this.steps, deadline, 1, lambda done: None)
        if old and stages.best.points is stages.start:
            return None
        _, record = measure_star(stages.best.points, this.origin, time_left(deadline), 1)
        if record is None:
            raise UndecidedError("the time ran out while the set was being verified")
        return Checked(record) if old is None or record.score < old.score else None
