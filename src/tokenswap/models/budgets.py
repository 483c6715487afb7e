"""Solve any formulation on any back end, one budget at a time.

A model without a solution raises the bound past its budget. The optimum of one with a
solution is a bound too, and the optimum itself if that solution is a schedule.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from typing import TYPE_CHECKING

from tokenswap.models.formulations.table import Formulation
from tokenswap.models.messages import Standing
from tokenswap.models.model import IsTrue, Model, Reports
from tokenswap.runtime.evidence import DratEvidence

if TYPE_CHECKING:
    from tokenswap.bounds.table import Table


def solve_by_budgets(
    standing: Standing, formulation: Formulation, backend: str, workers: int, table: Table | None
) -> None:
    """Until the standing schedule is proved optimal."""
    minimise = importlib.import_module(f"tokenswap.models.backends.{backend}").minimise
    build, reach = formulation.relaxed(standing.puzzle, table), 0
    while standing.bound <= (budget := standing.budget):
        if formulation.grows_with_budget:
            budget = min(budget, standing.bound + reach)
            reach = 0 if standing.puzzle.is_uniform else 2 * reach + standing.step
        model = build(budget)
        least = _least_cost(model, standing, minimise, workers)
        bound = min(standing.cost, budget + standing.step if least is None else least)
        if standing.proves_bound or (standing.wants_proof and bound > standing.budget):
            bound = standing.round_up(bound)
            standing.prove(bound, _refutation(build(bound - standing.step), table))
        else:
            standing.prove(bound)


def _least_cost(
    model: Model, standing: Standing, minimise: Callable[..., None], workers: int
) -> int | None:
    """Of the model's solutions, or some cost that is not above the standing bound."""
    costs = []

    def solution(is_true: IsTrue) -> int:
        swaps = model.schedule(is_true)
        costs.append(model.cost(is_true) if swaps is None else standing.offer(swaps))
        return costs[-1]

    minimise(model, standing.bound, workers, Reports(solution, standing.raise_bound))
    return min(costs, default=None)


def _refutation(model: Model, table: Table | None) -> DratEvidence:
    from tokenswap.models.backends.sat import refutation

    cnf, drat = refutation(model)
    if table is None:
        return DratEvidence(cnf=cnf, drat=drat)
    return DratEvidence(cnf=cnf, drat=drat, phi=table.phi, alpha=table.alpha)
