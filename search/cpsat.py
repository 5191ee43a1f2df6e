"""Running CP-SAT so that Ctrl-C works and no unproved value is read."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import Enum
from functools import partial

from ortools.sat.python import cp_model

from ..common import InvariantError, call_in_thread, time_left
from .pacing import do_nothing

Values = Callable[[cp_model.IntVar], int]

MAX_COEFFICIENT_SUM = 2**31  # past it CP-SAT may silently turn to a float objective


class Status(Enum):
    """How a solve ended."""

    OPTIMAL = cp_model.OPTIMAL
    FEASIBLE = cp_model.FEASIBLE
    INFEASIBLE = cp_model.INFEASIBLE
    UNKNOWN = cp_model.UNKNOWN


class _Listener(cp_model.CpSolverSolutionCallback):
    def __init__(self, on_solution: Callable[[Values], None]) -> None:
        super().__init__()
        self._on_solution = on_solution

    def on_solution_callback(self) -> None:
        self._on_solution(self.value)


def solve(
    model: cp_model.CpModel,
    on_solution: Callable[[Values], None],
    deadline: float,
    workers: int,
    seed: int = 0,
    on_wait: Callable[[], None] = do_nothing,
    work: float = math.inf,
) -> Status:
    """Solve a model. Each solution goes to `on_solution`, and `on_wait` is called meanwhile.

    `work` limits the solver's deterministic time, which is the same on every machine.
    """
    if time_left(deadline) == 0:
        return Status.UNKNOWN
    solver = cp_model.CpSolver()
    solver.parameters.catch_sigint_signal = False  # its own handler swallows Ctrl-C
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed % 2**31
    solver.parameters.linearization_level = 2
    solver.parameters.max_deterministic_time = work
    if deadline < math.inf:
        solver.parameters.max_time_in_seconds = time_left(deadline)
    call = partial(solver.solve, model, _Listener(on_solution))
    status = call_in_thread(call, solver.stop_search, on_wait)
    try:
        return Status(status)
    except ValueError:
        raise InvariantError(f"CP-SAT answered {status}: {model.validate()}") from None
