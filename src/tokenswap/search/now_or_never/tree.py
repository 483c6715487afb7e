"""The now-or-never tree under one table: estimate its size, or search it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tokenswap.bounds.table import Table
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.arrays import Array, Bytes
from tokenswap.runtime.limits import Limits
from tokenswap.search.now_or_never import tree_kernel
from tokenswap.search.now_or_never.tree_kernel import (
    CEILING,
    DEPTH,
    EDGE,
    FOUND,
    PAUSED,
    SLACK,
    SWAPPED,
)

_SLICE = 50_000  # nodes between looks at the limits
_WORTH_THREADS = 4 * _SLICE
_SPLIT = 14  # threads share out the subtrees this many forks down
_STEEPNESS = 3.0  # a subtree grows about e to this power with each swap of slack


@dataclass
class Survey:
    """A weighted sample of the tree's nodes, level by level."""

    tokens: list[Bytes] = field(default_factory=list)
    closed: list[Bytes] = field(default_factory=list)
    weights: list[Array] = field(default_factory=list)
    found: Swaps | None = None

    @property
    def nodes(self) -> float:
        """An unbiased estimate of the size of the tree."""
        return float(sum(level.sum() for level in self.weights))

    def draw(self, count: int, random: np.random.Generator) -> tuple[Bytes, Array]:
        """Arrangements of typical nodes, and how often each pair is closed among them."""
        weights = np.concatenate(self.weights)
        rows = random.choice(len(weights), count, p=weights / weights.sum())
        return np.concatenate(self.tokens)[rows], np.concatenate(self.closed)[rows].mean(axis=0)


class PairTree:
    """A table's tolls split each swap's cost among the pairs of tokens.

    Every pair then pays at least its shortest way home under those shares, and a longer
    one once it is closed. The sum is a bound at any `scale`, converged LP or not.
    """

    def __init__(self, puzzle: Puzzle, table: Table, scale: int) -> None:
        self.puzzle, self.table, self.scale = puzzle, table, scale
        size = puzzle.size
        self._edges = np.array(puzzle.edges)
        self._swap_cost = 2 * puzzle.weights[0] * scale
        tails, heads = self._edges.T
        own = (table.phi[:, tails, :, heads] - table.phi[:, heads, :, tails]).transpose(1, 0, 2)
        share = np.ascontiguousarray(self._swap_cost - (table.swap_drop - own))
        distance = np.zeros((size, size, 2, size, size), np.int32)
        least = tree_kernel.pair_distances(
            self._edges, np.argsort(puzzle.target), table.alpha, table.beta, share,
            np.zeros((size, size), np.int64), distance,
        )  # fmt: skip
        if least < -CEILING:
            raise AssertionError("pair distances left the range of their table")
        start, (a, b) = np.array(puzzle.start), np.triu_indices(size, 1)
        self.height = int(distance[start[a], a, 0, start[b], b].sum(dtype=np.int64))
        self._distance = distance.reshape(-1)

    def survey(
        self, budget: int, width: int, random: np.random.Generator, stop: Callable[[], bool]
    ) -> Survey:
        """Walk the tree level by level, thinning each to about `width` weighted nodes."""
        size, survey = self.puzzle.size, Survey()
        tokens, closed = np.array([self.puzzle.start], np.uint8), np.zeros((1, size**2), np.uint8)
        slacks, weights = np.array([budget * self.scale - self.height]), np.ones(1)
        history: list[tuple[Array, Array]] = []
        while len(slacks) and slacks[0] >= 0 and not stop():
            survey.tokens.append(tokens)
            survey.closed.append(closed)
            survey.weights.append(weights)
            choices = np.empty((3, len(slacks)), np.int64)
            tree_kernel.choose_all(
                self._edges, self._distance, self._swap_cost, tokens, closed, slacks, choices
            )
            ends = np.flatnonzero(choices[0] < 0)
            for row in ends[(tokens[ends] == self.puzzle.target).all(axis=1)][:1]:
                survey.found = self._trace(history, row)
            stays, parents = np.nonzero(choices[1:] >= 0)
            slacks, weights = choices[1 + stays, parents], weights[parents]
            if len(slacks) > width:
                promise = weights * np.exp(_STEEPNESS * (slacks - slacks.max()) / self._swap_cost)
                chance = np.minimum(1, width * promise / promise.sum())
                kept = random.random(len(chance)) < chance
                stays, parents, slacks = stays[kept], parents[kept], slacks[kept]
                weights = weights[kept] / chance[kept]
            tokens, closed, edges = tokens[parents], closed[parents], choices[0, parents]
            rows, (u, v) = np.arange(len(parents)), self._edges[edges].T
            c, d = tokens[rows, u].astype(np.int64), tokens[rows, v].astype(np.int64)
            closed[rows, c * size + d] = closed[rows, d * size + c] = 1
            tokens[rows, u], tokens[rows, v] = np.where(stays, c, d), np.where(stays, d, c)
            history.append((parents, np.where(stays, -1, edges)))
        return survey

    def _trace(self, history: list[tuple[Array, Array]], row: int) -> Swaps:
        swaps = []
        for parents, edges in reversed(history):
            if edges[row] >= 0:
                swaps.append(self.puzzle.edges[edges[row]])
            row = parents[row]
        return swaps[::-1]

    def search(self, budget: int, quota: float, limits: Limits) -> tuple[bool, Swaps | None]:
        """Whether the search came to an end within `quota` nodes, and any schedule it met."""
        slack = budget * self.scale - self.height
        if slack < 0:
            return True, None
        size, found = self.puzzle.size, list[Swaps]()
        threads = limits.workers if quota > _WORTH_THREADS else 1
        taken, target = np.zeros(1 << _SPLIT, np.uint8), np.array(self.puzzle.target, np.uint8)

        def work() -> bool:
            token, closed = np.array(self.puzzle.start, np.uint8), np.zeros(size**2, np.uint8)
            trail, cursor = np.zeros((size**2, 4), np.int64), np.zeros(4, np.int64)
            cursor[SLACK] = slack
            status, left = PAUSED, quota / threads
            while status == PAUSED and left > 0 and not found and not limits.expired():
                status = tree_kernel.explore(
                    self._edges, self._distance, self._swap_cost, token, closed, target,
                    budget * self.scale // self._swap_cost, trail, cursor, taken, _SPLIT,
                    int(min(left + 1, _SLICE)),
                )  # fmt: skip
                left -= _SLICE
            if status == FOUND:
                steps = trail[: cursor[DEPTH]]
                found.append([self.puzzle.edges[e] for e in steps[steps[:, SWAPPED] == 1, EDGE]])
            return bool(status != PAUSED)

        ended = all(limits.in_parallel(*[work] * threads))
        return (True, found[0]) if found else (ended, None)
