"""Solve the time-expanded model for rising budgets.

Each model's horizon covers its budget, so one without a solution raises the bound past
that budget, and the optimum of one with a solution is the optimum.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from tokenswap.models.formulations.layered import build
from tokenswap.models.messages import Found, GaveUp, Message, Proved
from tokenswap.models.model import Model, TooLarge
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.child import Child
from tokenswap.runtime.evidence import DratEvidence
from tokenswap.runtime.run import Run

if TYPE_CHECKING:
    from tokenswap.bounds.table import Table


@dataclass(frozen=True)
class _Task:
    backend: str
    puzzle: Puzzle
    swaps: Swaps
    bound: int
    table: Table | None
    workers: int
    wants_proof: bool


def solve_model(run: Run, backend: str, child: Child, table: Table | None = None) -> None:
    """In a child process, the only way to stop CaDiCaL or to cap a solver's memory.

    The child may still be at work if a limit ends the call.
    """
    task = _Task(
        backend, run.puzzle, run.swaps, run.bound, table, run.limits.workers, run.wants_proof
    )
    for message in child.call(_solve_task, task, run.limits):
        message.apply(run)


def _solve_task(task: _Task, send: Callable[[Message], None]) -> None:
    run = Run(task.puzzle)
    run.offer(task.swaps)
    run.prove(task.bound, None)
    minimise = importlib.import_module(f"tokenswap.models.backends.{task.backend}").minimise

    def offer(swaps: Swaps) -> int:
        send(Found(swaps))
        return run.offer(swaps)

    reach = 0
    while not run.is_optimal:
        budget = min(run.budget, run.bound + reach)
        try:
            minimise(_model(task, budget), run.bound, task.workers, offer)
        except TooLarge as error:
            if run.bound == task.bound:
                raise
            send(GaveUp(str(error)))
            return
        run.prove(min(run.cost, budget + run.step), None)
        send(Proved(run.bound, _evidence(task, run)))
        if not task.puzzle.is_uniform:
            reach = 2 * reach + run.step


def _model(task: _Task, budget: int) -> Model:
    if task.table is None:
        return build(task.puzzle, budget)
    from tokenswap.models.formulations.layered_pruning import exclusions

    return build(task.puzzle, budget, exclusions(task.puzzle, task.table, budget))


def _evidence(task: _Task, run: Run) -> DratEvidence | None:
    if not (task.wants_proof and run.is_optimal and run.bound > task.bound):
        return None
    from tokenswap.models.backends.sat import refutation

    cnf, drat = refutation(_model(task, run.budget))
    if task.table is None:
        return DratEvidence(cnf=cnf, drat=drat)
    return DratEvidence(cnf=cnf, drat=drat, phi=task.table.phi, alpha=task.table.alpha)
