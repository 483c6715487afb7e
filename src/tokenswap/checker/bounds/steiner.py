"""Least trees through a few vertices, by the recurrence of Dreyfus and Wagner.

A set of terminals is a mask. The lemma `steiner` has the bound that they give.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from typing import Any

import numpy as np

from tokenswap.checker.bounds import steiner_kernel
from tokenswap.checker.bounds.few_tokens import cycles_of
from tokenswap.checker.bounds.movers import Trips
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Puzzle

_MOST_WORK, _MOST_TERMINALS = 6_000_000, 9  # sets of terminals x edges; some seconds
_FAR = 1 << 40


def is_affordable(puzzle: Puzzle, terminals: int) -> bool:
    return terminals <= _MOST_TERMINALS and len(puzzle.edges) << terminals <= _MOST_WORK


def parts_of(mask: int) -> Iterator[int]:
    """One side of each way to cut it in two."""
    part = rest = mask & (mask - 1)
    while part:
        yield part
        part = (part - 1) & rest


@cache
def compiled_spread() -> Any:
    from tokenswap.checker.jit import kernel

    return kernel(steiner_kernel.spread)


def tree_costs(
    puzzle: Puzzle, terminals: Sequence[int], price: Callable[[int], int], compiled: Any = None
) -> list[Ints]:
    """`[mask][v]`: of the least tree through those and v. `price` is by the terminals below."""
    first = np.array([0, *itertools.accumulate(puzzle.degrees)], np.int64)
    ends = np.fromiter(itertools.chain.from_iterable(puzzle.neighbours), np.int64)
    spread: Any = compiled or steiner_kernel.spread
    costs = [np.zeros(puzzle.size, np.int64)]
    for mask in range(1, 1 << len(terminals)):
        joined = np.full(puzzle.size, _FAR, np.int64)
        if mask.bit_count() == 1:
            joined[terminals[mask.bit_length() - 1]] = 0
        for part in parts_of(mask):
            np.minimum(joined, costs[part] + costs[mask ^ part], out=joined)
        given: list[Any] = [
            first,
            ends,
            joined,
            np.argsort(joined),
            np.zeros(puzzle.size, np.int64),
        ]
        given = given if compiled else [array.tolist() for array in given]
        spread(*given, price(mask))
        costs.append(np.array(given[2], np.int64))
    return costs


def steiner_bound(puzzle: Puzzle, trips: Trips, compiled: Any = None) -> int:
    """On the swaps of distinct tokens, of which these are all the displaced ones."""
    costs = tree_costs(puzzle, [start for start, _ in trips], lambda _: 1, compiled)
    cycles = cycles_of(trips)

    @cache
    def least(chosen: int) -> int:
        """For a set of cycles, whose swaps are connected or fall apart."""
        own = [cycle for at, cycle in enumerate(cycles) if chosen >> at & 1]
        mask = sum(1 << mover for cycle in own for mover in cycle)
        connected = 2 * int(costs[mask].min()) - mask.bit_count() + len(own)
        return min([connected, *(least(part) + least(chosen ^ part) for part in parts_of(chosen))])

    return least((1 << len(cycles)) - 1)
