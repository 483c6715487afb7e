"""The presolve for long chains as a stage of a plan."""

from __future__ import annotations

from collections import Counter
from functools import partial

from tokenswap.checker.bounds.overtaking import MOST_CELLS
from tokenswap.engines.long_chains.barriers import runs_of
from tokenswap.engines.sat.formulations.table import MOST_EPOCH_VERTICES
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage

NAME = "overtaking, and the epoch model on a shrunk tree"
VERTICES_PER_RUN = 8  # a long run has at least one in so many of all vertices
_SHARE, _SECONDS = 0.3, 30.0  # of the time, and at most, if there is no budget to decide
_SHARE_FOR_BUDGET = 0.9


def suits_overtaking(puzzle: Puzzle) -> bool:
    is_usual = puzzle.is_tree and puzzle.is_even and not puzzle.weightless
    return is_usual and puzzle.size * puzzle.colours <= MOST_CELLS


def has_long_run(puzzle: Puzzle) -> bool:
    """On a tree that is too large for the epoch model as it is."""
    if puzzle.size <= MOST_EPOCH_VERTICES or not suits_overtaking(puzzle):
        return False
    return VERTICES_PER_RUN * max(Counter(runs_of(puzzle, puzzle.start)).values()) >= puzzle.size


def overtaking(budget: int | None) -> Stage:
    limits = (_SHARE, _SECONDS) if budget is None else (_SHARE_FOR_BUDGET,)
    return Stage(NAME, partial(_work, budget), *limits)


def _work(budget: int | None, run: Run) -> None:
    from tokenswap.engines.long_chains.search import raise_bound

    raise_bound(run, budget)
