"""Which search solves each formulation on each back end, for the stages of a plan."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from tokenswap.engines.sat.driver import ModelSearch
from tokenswap.engines.sat.formulations.local_clock_slots import allows_windows
from tokenswap.engines.sat.incumbent import Incumbent
from tokenswap.engines.sat.tuning import CORE_SOLVERS
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.child import Child
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import ModelBeside, ModelSolver

if TYPE_CHECKING:
    from tokenswap.checker.bounds.potential import Potential


def solvers_of(
    puzzle: Puzzle, formulation: str | int, backend: str, workers: int = 1,
    potential: Potential | None = None,
) -> list[ModelSolver]:  # fmt: skip
    """The solvers that are worth a worker each, the likeliest to win first.

    A number for the `formulation` names the capped model of that depth.
    """
    depth = formulation if isinstance(formulation, int) else None
    name = f"{formulation if depth is None else 'capped'} model"
    if backend != "sat" or (depth is None and formulation != "local-clock"):
        search = partial(_by_budgets, formulation, backend, workers, potential)
        return [ModelSearch(name, search, backend == "sat")]
    if depth is None and allows_windows(puzzle):
        return [_by_windows]
    return [ModelSearch(name, partial(_by_cores, own, depth), True) for own in CORE_SOLVERS]


def local_clock_beside(delay: float) -> ModelBeside:
    return ModelBeside("local-clock model", _by_local_clock, delay)


def _by_local_clock(run: Run, limits: Limits, child: Child) -> str | None:
    return solvers_of(run.puzzle, "local-clock", "sat")[0](run, limits, child)


def _by_budgets(*arguments: Any) -> None:
    from tokenswap.engines.sat.budget_search import solve_by_budgets

    solve_by_budgets(arguments[-1], *arguments[:-1])


def _by_cores(solver: str, depth: int | None, incumbent: Incumbent) -> None:
    from tokenswap.engines.sat.core_guided import solve_by_cores

    solve_by_cores(incumbent, solver, depth)


def _by_windows(run: Run, limits: Limits, child: Child) -> str | None:
    from tokenswap.engines.sat.windows.tasks import solve_by_windows

    return solve_by_windows(run, limits, child)
