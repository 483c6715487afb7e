"""The kind `least-weight`: another kind's entry, with every token as light as the lightest."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tokenswap.checker.bounds.few_tokens import cycles_of
from tokenswap.checker.components import cost_step
from tokenswap.checker.context import Context
from tokenswap.checker.kinds import check_entry, distance
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("heights", "cost-step", "least-weight")
    if not isinstance(inner := entry.get("inner"), dict) or "inner" in inner:
        raise CheckFailed("a proof under the least weight needs one inner proof")
    light, budget = lightened(puzzle), budget - surplus(puzzle)
    budget -= (budget - _some_cost(light)) % cost_step(light)
    check_entry(light, inner, budget, replace(context, max_depth=None))


def lightened(puzzle: Puzzle) -> Puzzle:
    return replace(puzzle, weights=(min(puzzle.weights),) * puzzle.colours)


def surplus(puzzle: Puzzle) -> int:
    """The distance bound under the rest of the weights."""
    lightest = min(puzzle.weights)
    return distance.bound(replace(puzzle, weights=tuple(w - lightest for w in puzzle.weights)), {})


def _some_cost(light: Puzzle) -> int:
    """A number that differs from every schedule's cost by a multiple of the cost step."""
    if not light.is_plain:
        return 0
    home = {colour: vertex for vertex, colour in enumerate(light.target)}
    trips = [(v, home[colour]) for v, colour in enumerate(light.start) if home[colour] != v]
    return 2 * light.weights[0] * (len(trips) - len(cycles_of(trips)))
