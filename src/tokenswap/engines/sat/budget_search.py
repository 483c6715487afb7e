"""Solve any formulation on any back end, one budget at a time.

A model without a solution raises the bound past its budget. The optimum of one with a
solution is a bound too, and the optimum itself if that solution is a schedule.
"""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from tokenswap.checker.encodings.model import IsTrue, Model, Reports
from tokenswap.engines.common.symmetry import start_automorphisms
from tokenswap.engines.sat.formulations.table import FORMULATIONS, capped
from tokenswap.engines.sat.incumbent import Incumbent
from tokenswap.runtime.certificates import DratCertificate

if TYPE_CHECKING:
    from tokenswap.checker.bounds.potential import Potential


def solve_by_budgets(
    incumbent: Incumbent, formulation: str | int, backend: str, workers: int = 1,
    potential: Potential | None = None,
) -> None:  # fmt: skip
    """Solve until the incumbent is optimal. A number names the capped model of that depth."""
    minimise = importlib.import_module(f"tokenswap.engines.sat.backends.{backend}").minimise
    chosen = capped(formulation) if isinstance(formulation, int) else FORMULATIONS[formulation]
    build, reach = chosen.relaxed(incumbent.puzzle, potential), 0
    while incumbent.bound <= (budget := incumbent.budget):
        if chosen.grows_with_budget:
            budget = min(budget, incumbent.bound + reach)
            reach = 0 if incumbent.puzzle.is_uniform else 2 * reach + incumbent.step
        model = build(budget)
        least = _least_cost(model, incumbent, minimise, workers)
        bound = min(incumbent.cost, budget + incumbent.step if least is None else least)
        if incumbent.proves_bound or (incumbent.wants_proof and bound > incumbent.budget):
            bound = incumbent.round_up(bound)
            incumbent.prove(bound, _refutation(incumbent, build(bound - incumbent.step), potential))
        else:
            incumbent.prove(bound)
        if chosen.is_bound_only:
            return


def _least_cost(
    model: Model, incumbent: Incumbent, minimise: Callable[..., None], workers: int
) -> int | None:
    """The least cost of the model's solutions, or some cost that is not above the bound."""
    costs = []

    def solution(is_true: IsTrue) -> int:
        swaps = model.schedule(is_true)
        costs.append(model.cost(is_true) if swaps is None else incumbent.offer(swaps))
        return costs[-1]

    minimise(model, incumbent.bound, workers, Reports(solution, incumbent.raise_bound))
    return min(costs, default=None)


def _refutation(incumbent: Incumbent, model: Model, potential: Potential | None) -> DratCertificate:
    from tokenswap.engines.sat.backends.sat import refutation

    cnf, drat = refutation(model)
    plain = DratCertificate(cnf=cnf, drat=drat, automorphisms=start_automorphisms(incumbent.puzzle))
    return plain if potential is None else replace(plain, phi=potential.phi, alpha=potential.alpha)
