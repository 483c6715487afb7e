"""Order cuts laid out for `cut_index_kernel`."""

from __future__ import annotations

import numpy as np

from tokenswap.engines.potentials.cut_index_kernel import GAIN, CutState
from tokenswap.engines.potentials.order_cuts import WEIGHT, far_sides
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Puzzle


class CutIndex:
    def __init__(self, puzzle: Puzzle, cuts: Ints | None) -> None:
        cuts = np.zeros((0, 7), np.int64) if cuts is None else cuts
        crossings, numbers = np.unique(cuts[:, :6].reshape(-1, 2), axis=0, return_inverse=True)
        numbers, (tokens, arcs) = 1 + numbers.reshape(-1, 3), crossings.T
        count = len(crossings) + 1
        crossing_of = np.zeros((puzzle.colours, len(puzzle.arcs)), np.int64)
        crossing_of[tokens, arcs] = np.arange(1, count)
        crossing_of[tokens, arcs ^ 1] = -np.arange(1, count)
        sides = np.zeros((count, 1 + puzzle.size), np.int64)
        if len(cuts):
            sides[1:] = np.column_stack([tokens, far_sides(puzzle)[arcs]])
        turned = [np.column_stack([np.roll(numbers, n, 1), cuts[:, WEIGHT]]) for n in range(3)]
        rows = np.concatenate(turned)
        rows = rows[np.argsort(rows[:, 0], kind="stable")]
        first = np.searchsorted(rows[:, 0], np.arange(count + 1))
        both = np.concatenate([rows, rows[:, [0, 2, 1, 3]]])
        both = both[np.argsort(keys := both[:, 0] * (count + 1) + both[:, 1])]
        shared = np.searchsorted(np.sort(keys), np.arange(count * (count + 1))).astype(np.int32)
        self._fixed = (
            crossing_of, sides, first, np.ascontiguousarray(rows[:, 1:]),
            shared.reshape(count, -1), np.ascontiguousarray(both[:, 2:]),
        )  # fmt: skip
        self._own = 1 + np.searchsorted(tokens, np.arange(puzzle.colours + 1))
        self._gains_and_done = np.zeros((3, max(count, puzzle.size * (count > 1))), np.int64)
        np.add.at(self._gains_and_done[GAIN], rows[:, 0], rows[:, 3])

    def order(self) -> CutState:
        """A fresh state for one thread, with no crossing done."""
        return CutState(*self._fixed, self._gains_and_done.copy(), self._own)
