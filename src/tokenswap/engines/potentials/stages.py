"""The search as a stage of a plan, and the pair bound as a presolve for the models."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tokenswap.engines.common.sizes import (
    MOST_WEIGHT,
    TINY,
    has_few_arrangements,
    kernel_refusal,
    lp_size,
)
from tokenswap.engines.exhaustive.in_python import dijkstra
from tokenswap.engines.potentials.warm_up import SEARCH_KERNELS
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.compiling import have_kernels, is_at_hand
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage

if TYPE_CHECKING:
    from tokenswap.checker.bounds.potential import Potential

MOST_LP = 40_000_000  # constraints


def search_refusal(puzzle: Puzzle) -> str | None:
    if puzzle.weightless > 1:
        return "two colours of weight 0 swap for free, which no rounded pair bound allows for"
    if lp_size(puzzle) > MOST_LP:
        return (
            f"{puzzle.size:,} vertices and {puzzle.colours:,} colours are too large for the pair "
            f"bound: {lp_size(puzzle):,} constraints, against a limit of {MOST_LP:,}"
        )
    return kernel_refusal(puzzle)


def _stays_off_kernels(puzzle: Puzzle) -> bool:
    """A tiny instance is not worth the one-time compile."""
    is_tiny = has_few_arrangements(puzzle, TINY)
    return is_tiny and (puzzle.dearest_step > MOST_WEIGHT or not is_at_hand(SEARCH_KERNELS, puzzle))


def _search(run: Run) -> None:
    if _stays_off_kernels(run.puzzle):
        dijkstra(run)
    elif have_kernels(run, SEARCH_KERNELS):
        from tokenswap.engines.potentials.search import search

        search(run)


SEARCH = Stage("the search under the pair bound", _search, method="search")


def presolve(run: Run) -> Potential | None:
    """Give the run the pair bound and an annealed schedule, if the search would take the puzzle."""
    if search_refusal(run.puzzle) or _stays_off_kernels(run.puzzle):
        return None
    if not have_kernels(run, SEARCH_KERNELS):
        return None
    from tokenswap.engines.potentials.search import presolve_model

    return presolve_model(run)
