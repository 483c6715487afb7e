"""The route model with whole steps, for `milp` and `export`. It only bounds the cost."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from tokenswap.checker.bounds.movers import displaced_colours
from tokenswap.checker.encodings.model import Model, Row, Spelling, TooLarge
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import whole_network
from tokenswap.engines.sat.formulations.route_program import RouteProgram, counting_bound
from tokenswap.problem.puzzle import Puzzle

_MOST_VARIABLES = 500_000


def build(puzzle: Puzzle, budget: int) -> Model:
    """It has a solution if a schedule is within the budget."""
    bound = counting_bound(whole_network(Movers(puzzle, displaced_colours(puzzle))), 1)
    network = bound.narrowed(max(budget, bound.total))
    program = RouteProgram(network, has_tolls=False, has_credits=False)
    if (count := len(program.costs)) > _MOST_VARIABLES:
        raise TooLarge(f"too large for the route model: {count:,} variables")

    def legend(spell: Spelling) -> Iterator[str]:
        yield "the route model"
        yield "its optimum is only a lower bound; these are its steps, and then its swaps:"
        steps = np.stack([network.movers.starts[network.mover], network.tail, network.head], axis=1)
        for at, (start, u, v) in enumerate(steps.tolist(), 1):
            does = f"ends on {spell([u])}" if v == puzzle.size else f"steps {spell([u, v])}"
            yield f"x{at}: the token from {spell([start])} {does}"
        for at, (first, second) in enumerate(program.swap_steps.T.tolist(), 1 + len(steps)):
            yield f"x{at}: x{first + 1} and x{second + 1} are one swap"

    rows = [
        Row([], "=" if at < len(program.flows.names) else ">=", floor)
        for at, floor in enumerate(program.floors.tolist())
    ]
    for row, variable, coefficient in program.entries.T.tolist():
        rows[row].terms.append((variable + 1, coefficient))
    costs = [(at, cost) for at, cost in enumerate(program.costs.tolist(), 1) if cost]
    return Model(0, budget, lambda _: None, legend, count, detours=costs, rows=rows)
