"""Calls of solvers that count their work, for a repeatable solve."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, NoReturn

from tokenswap.checker.encodings.model import TooLarge
from tokenswap.runtime import clock

if TYPE_CHECKING:
    from pysat.solvers import Solver

_CALL, _CLAUSE, _VARIABLE, _PROPAGATION, _CONFLICT = 2e-5, 3e-6, 2e-8, 6e-8, 1.5e-5  # seconds
_SLICE = 5000  # conflicts
_SLICE_SIZE = 30_000_000  # conflicts times variables, since a conflict takes longer with more


def solve_within(
    solver: Solver, conflicts: int, assumptions: Sequence[int] = (), **options: bool
) -> bool | None:
    """None if the conflicts ran out."""
    solver.conf_budget(conflicts)
    answer: bool | None = solver.solve_limited(assumptions, **options)
    if clock.counts_work():
        counts, clauses = (
            solver.accum_stats(),
            max(solver.nof_clauses(), getattr(solver, "most", 0)),
        )
        done = _CLAUSE * clauses + _PROPAGATION * counts["propagations"]
        done += _CONFLICT * counts["conflicts"]
        before, solver.done, solver.most = getattr(solver, "done", 0), done, clauses
        clock.spend(done - before + _CALL + _VARIABLE * solver.nof_vars())
    return answer


def solve_fully(solver: Solver, assumptions: Sequence[int] = ()) -> bool:
    if not clock.counts_work():
        return bool(solver.solve(assumptions))
    conflicts = min(_SLICE, 50 + _SLICE_SIZE // (1 + solver.nof_vars()))
    while (answer := solve_within(solver, conflicts, assumptions)) is None:
        pass
    return answer


def run_out_of_work() -> NoReturn:
    """For a solver that has reached the limit of its call. The parent then ends the process."""
    clock.spend(max(0, clock.work_left()) + _SLICE * _CONFLICT)
    raise TooLarge("work limit")
