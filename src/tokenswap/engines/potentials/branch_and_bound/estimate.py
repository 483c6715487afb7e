"""A weighted sample of a tree's nodes, which tells its size and where its nodes are."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from tokenswap.engines.potentials.branch_and_bound.frontier import Cube
from tokenswap.engines.potentials.lp.closed_pairs import packed_pairs
from tokenswap.problem.arrays import Array, Bytes, Ints
from tokenswap.problem.puzzle import Swaps

_LEAST_HALF = 0.3  # of the nodes; a more even split is deeper, and its halves are more alike


class Level(NamedTuple):
    """The sampled nodes at one depth below the cubes."""

    tokens: Bytes
    closed: Bytes
    weights: Array  # how many nodes each stands for
    parents: Ints  # its row in the level above; in the first level, its cube
    swapped: Array  # whether a swap led to it
    edges: Ints  # the edge that it branches on, or -1
    may_swap: Array  # False where orbital branching leaves only the branch without the swap


class Subtrees(NamedTuple):
    cubes: list[Cube]
    nodes: float


@dataclass
class TreeEstimate:
    """Knuth's estimate of the size of the subtrees below some cubes."""

    cubes: list[Cube]
    levels: list[Level] = field(default_factory=list)
    found: Swaps | None = None

    @property
    def nodes(self) -> float:
        """An unbiased estimate of their size."""
        return float(sum(level.weights.sum() for level in self.levels))

    def draw(self, count: int, random: np.random.Generator) -> tuple[Bytes, Array]:
        """Arrangements of typical nodes, and their closed pairs, packed."""
        weights = np.concatenate([level.weights for level in self.levels])
        rows = random.choice(len(weights), count, p=weights / weights.sum())
        tokens = np.concatenate([level.tokens for level in self.levels])
        closed = np.concatenate([level.closed for level in self.levels])
        return tokens[rows], packed_pairs(closed[rows])

    def cube_of(self, depth: int, row: int) -> Cube:
        """The path from the root to a sampled node."""
        steps = []
        for at in range(depth, 0, -1):
            swapped, row = self.levels[at].swapped[row], self.levels[at].parents[row]
            steps.append((self.levels[at - 1].edges[row], swapped, 0))
        below = np.array(steps[::-1], np.int32).reshape(-1, 3)
        return np.concatenate([self.cubes[self.levels[0].parents[row]], below])

    def halves(self) -> tuple[Subtrees, Subtrees] | None:
        """The same subtrees in two lists of about equal size, or None if the sample is too small.

        The cube in the middle gives way to its branches, until a cut falls near the middle.
        """
        sizes = self._subtree_sizes()

        def sampled(cube: Cube, depth: int, parent: int, swapped: int) -> _Branch:
            if depth < len(self.levels):
                level = self.levels[depth]
                for row in np.flatnonzero((level.parents == parent) & (level.swapped == swapped)):
                    return _Branch(cube, sizes[depth][row], depth, int(row))
            return _Branch(cube, 0.0, depth, -1)

        branches = [sampled(cube, 0, at, 0) for at, cube in enumerate(self.cubes)]
        while total := (sums := np.cumsum([branch.nodes for branch in branches]))[-1]:
            cut = int(np.abs(sums - total / 2).argmin())
            if min(sums[cut], total - sums[cut]) >= _LEAST_HALF * total:
                cubes = [branch.cube for branch in branches]
                first = Subtrees(cubes[: cut + 1], float(sums[cut]))
                return first, Subtrees(cubes[cut + 1 :], float(total - sums[cut]))
            cube, _, depth, row = branches[middle := int(np.searchsorted(sums, total / 2))]
            if (edge := self.levels[depth].edges[row]) < 0:
                break
            ways = range(1 + self.levels[depth].may_swap[row])
            longer = [np.vstack([cube, (edge, swapped, 0)], dtype=np.int32) for swapped in ways]
            branches[middle : middle + 1] = [sampled(longer[w], depth + 1, row, w) for w in ways]
        return None

    def _subtree_sizes(self) -> list[Array]:
        sizes = [level.weights.copy() for level in self.levels]
        for depth in range(len(sizes) - 1, 0, -1):
            np.add.at(sizes[depth - 1], self.levels[depth].parents, sizes[depth])
        return sizes


class _Branch(NamedTuple):
    cube: Cube
    nodes: float
    depth: int
    row: int  # -1 if the sample does not have it
