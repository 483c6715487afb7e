"""The method for a few tokens as stages of a plan."""

from __future__ import annotations

import importlib
from functools import partial

from tokenswap.checker.bounds.movers import (
    MOST_PRICED,
    MOST_STEPS,
    displaced_colours,
    moving_colours,
)
from tokenswap.engines.annealing.warm_up import ANNEALING_KERNELS
from tokenswap.engines.common.first_schedule import TINY_STAR
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.compiling import Kernels, only_for
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage

VERTICES_PER_MOVER = 4  # with fewer, the movers' paths fill the graph
_LEAST_CUT_DOWN = 20  # vertices; a model takes a smaller graph whole


def count_movers(puzzle: Puzzle) -> int | None:
    """The tokens of the displaced colours, if prices can take them and could gain something."""
    count = sum(puzzle.counts[colour] for colour in displaced_colours(puzzle))
    fits = count <= MOST_PRICED and count * (2 * len(puzzle.edges) + count) <= MOST_STEPS
    return count if fits and not puzzle.weightless else None


def suits_subgraph(puzzle: Puzzle) -> bool:
    """Whether a model should get only the part of the graph that a cheaper schedule could use."""
    if not puzzle.is_uniform or puzzle.size < _LEAST_CUT_DOWN or not moving_colours(puzzle):
        return False
    return 0 < VERTICES_PER_MOVER * (count_movers(puzzle) or 0) <= puzzle.size


@only_for(lambda puzzle: puzzle.is_distinct and not puzzle.is_tree)
def _steiner() -> None:
    from tokenswap.checker.bounds.steiner import compiled_spread, steiner_bound

    steiner_bound(TINY_STAR, [(1, 2), (2, 1)], compiled_spread())


def _prices() -> None:
    from tokenswap.checker.prices.movers import Movers
    from tokenswap.checker.prices.network import whole_network
    from tokenswap.engines.few_tokens.route_lp import RouteLp

    RouteLp(whole_network(Movers(TINY_STAR, [1, 2])), 1).iterate(1)


FEW_TOKENS_KERNELS: Kernels = (*ANNEALING_KERNELS, _steiner, _prices)


def _call(module: str, function: str, run: Run) -> None:
    getattr(importlib.import_module(f"{__package__}.{module}"), function)(run)


def _stage(name: str, function: str, module: str = "search") -> Stage:
    return Stage(name, partial(_call, module, function), kernels=FEW_TOKENS_KERNELS)


PRICES = _stage("prices, branching and the walk model, beside annealing", "solve_few")
FIRST_SCHEDULES = _stage("schedules along the movers' shortest paths", "first_schedules")
LOCAL_ANNEALING = _stage("annealing from the route model's paths", "keep_annealing", "coolings")
