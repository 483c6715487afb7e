"""A proof's order cuts. The lemma `order-cuts` defines their shares and their rebate.

It also proves what the checks rely on: the shares that a swap is charged are at most the fall in
the rebate.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounded_search.search_kernel import CutArrays
from tokenswap.checker.fields import SAFE, integers
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


class Cuts:
    """Their crossings are numbered from 1.

    `crossing[c, arc]` is the one that this move makes, its negative if it undoes it, or 0.
    `terms[first[i] : first[i + 1]]` has a row for each cut of i: the other two, and the weight.
    Crossing i is done if `beyond[i, place of tokens[i]]`.
    """

    def __init__(self, puzzle: Puzzle, entry: dict[str, Any]) -> None:
        self._puzzle, rows = puzzle, _rows(puzzle, entry)
        charge(8 * (puzzle.colours * len(puzzle.arcs) + 3 * len(rows) * puzzle.size))
        moves, numbers = np.unique(rows[:, :6].reshape(-1, 2), axis=0, return_inverse=True)
        self._triples, self._weights = 1 + numbers.reshape(-1, 3), rows[:, 6]
        self.tokens, self._arcs = np.vstack([np.zeros(2, np.int64), moves]).T.copy()
        self.crossing = np.zeros((puzzle.colours, len(puzzle.arcs)), np.int64)
        self.beyond = np.zeros((len(self.tokens), puzzle.size), np.int64)
        for i, (token, arc) in enumerate(moves.tolist(), 1):
            self.crossing[token, [arc, arc ^ 1]] = i, -i
            tail, head = (puzzle.distances_from([end]) for end in puzzle.arcs[arc])
            self.beyond[i] = [near < far for near, far in zip(head, tail, strict=True)]
        if not self.done(puzzle.target)[1:].all():
            raise CheckFailed("a cut has a crossing that is not done at the target")
        turned = np.vstack([np.roll(self._triples, -turn, axis=1) for turn in range(3)])
        self._turned = np.column_stack([turned, np.tile(self._weights, 3)])
        self.terms = self._turned[np.argsort(turned[:, 0]), 1:].copy()
        self.first = np.searchsorted(np.sort(turned[:, 0]), range(len(self.tokens) + 1))

    def arrays(self) -> CutArrays:
        return CutArrays(self.tokens, self.beyond, self.crossing, self.first, self.terms)

    def done(self, arrangement: tuple[int, ...]) -> Array:
        places = np.argsort(arrangement)[self.tokens]
        return np.array(self.beyond[range(len(self.tokens)), places], np.int64)

    def rebate(self, arrangement: tuple[int, ...]) -> int:
        return int(np.maximum(0, 2 - self.done(arrangement)[self._triples].sum(1)) @ self._weights)

    def shares(self, arc: int) -> Array:
        """`[c, k, b]`: for a c on this arc, while a k is on b."""
        shares = np.zeros((self._puzzle.colours,) * 2 + (self._puzzle.size,), np.int64)
        for i, j, _, weight in self._turned[self._arcs[self._turned[:, 0]] | 1 == arc | 1]:
            is_made = self._arcs[i] == arc
            shares[self.tokens[i], self.tokens[j]] += weight * (
                1 - self.beyond[j] if is_made else -1
            )
        return shares


def _rows(puzzle: Puzzle, entry: dict[str, Any]) -> Array:
    if "cuts" not in entry:
        return np.zeros((0, 7), np.int64)
    if not (puzzle.is_tree and puzzle.is_distinct and isinstance(entry["cuts"], list)):
        raise CheckFailed("order cuts are a list, and need a tree with distinct tokens")
    rows = integers(entry, "cuts", (len(entry["cuts"]), 7))
    counts = np.array([puzzle.size, len(puzzle.arcs)] * 3, object)
    if (rows < 0).any() or (rows[:, :6] >= counts).any():
        raise CheckFailed("a cut has a negative weight, or a token or arc that there is not")
    if rows[:, 6].sum() > SAFE // (64 * puzzle.size**2):
        raise CheckFailed("the cuts' weights are too large")
    if (rows[:, [0, 2, 4]] == rows[:, [2, 4, 0]]).any():
        raise CheckFailed("a cut needs three different tokens")
    return rows.astype(np.int64)
