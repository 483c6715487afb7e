"""The method for a few tokens as stages of a plan."""

from __future__ import annotations

import importlib
from functools import partial

from tokenswap.checker.bounds.movers import moving_colours
from tokenswap.engines.annealing.warm_up import ANNEALING_KERNELS
from tokenswap.engines.common.first_schedule import TINY_STAR
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.compiling import Kernels
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage

VERTICES_PER_MOVER = 4  # with fewer, the movers' paths fill the graph
_LEAST_CUT_DOWN = 20  # vertices; a model takes a smaller graph whole


def count_movers(puzzle: Puzzle) -> int | None:
    """The tokens of the displaced colours, if they are few."""
    colours = moving_colours(puzzle)
    return None if colours is None else sum(puzzle.counts[colour] for colour in colours)


def suits_subgraph(puzzle: Puzzle) -> bool:
    """Whether a model should get only the part of the graph that a cheaper schedule could use."""
    if not puzzle.is_uniform or puzzle.size < _LEAST_CUT_DOWN:
        return False
    return 0 < VERTICES_PER_MOVER * (count_movers(puzzle) or 0) <= puzzle.size


def _steiner() -> None:
    from tokenswap.checker.bounds.steiner import compiled_spread, steiner_bound

    steiner_bound(TINY_STAR, [(1, 2), (2, 1)], compiled_spread())


FEW_TOKENS_KERNELS: Kernels = (*ANNEALING_KERNELS, _steiner)


def _call(name: str, run: Run) -> None:
    getattr(importlib.import_module("tokenswap.engines.few_tokens.search"), name)(run)


def _stage(name: str, function: str) -> Stage:
    return Stage(name, partial(_call, function), kernels=FEW_TOKENS_KERNELS)


WALKS = _stage("the movers' bounds and the walk model", "solve_few")
FIRST_SCHEDULES = _stage("schedules along the movers' shortest paths", "first_schedules")
LOCAL_ANNEALING = _stage("annealing near the movers' paths", "keep_annealing")
