"""The search tree under one cost partition: estimate its size, or search it."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import numpy as np

from tokenswap.checker.automorphisms import checked_automorphisms
from tokenswap.checker.bounds.potential import Potential
from tokenswap.engines.potentials.branch_and_bound import tree_kernel
from tokenswap.engines.potentials.branch_and_bound.estimate import Level, TreeEstimate
from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE, Cube, Explored, Part
from tokenswap.engines.potentials.branch_and_bound.tree_kernel import (
    CEILING,
    COLUMNS,
    EDGE,
    FORCED,
    FOUND,
    MISFIT,
    NOW,
    PAUSED,
    SWAPPED,
    LossTables,
    Node,
    Stack,
)
from tokenswap.engines.potentials.cost_partition import cost_partition
from tokenswap.engines.potentials.cut_index import CutIndex
from tokenswap.engines.potentials.order_cuts import rebates
from tokenswap.engines.potentials.tuning import BRANCH
from tokenswap.problem.arrays import Array, Ints
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import BranchCertificate


class UnusableShares(AssertionError):
    """The LP never gives such shares, but an edited checkpoint can."""


def certificate_for(potential: Potential, scale: int) -> BranchCertificate:
    alpha, beta, cuts = potential.alpha, potential.beta, potential.cuts
    return BranchCertificate(backwards=False, alpha=alpha, beta=beta, cuts=cuts, scale=scale)


class PairTree:
    """The tree whose bound is a cost partitioning over the pairs of tokens.

    Each swap's cost is split into shares for the pairs. Every pair then pays at least its shortest
    path home under its shares, and a longer one once it is *closed*: it may swap no more. The sum
    is a bound at any `scale`, whether or not the LP has converged.
    """

    def __init__(self, puzzle: Puzzle, shares: BranchCertificate) -> None:
        self.puzzle, self.shares, self.scale = puzzle, shares, shares.scale
        size, scale = puzzle.size, shares.scale
        self._edges = np.array(puzzle.edges)
        self._swap_cost = 2 * puzzle.weights[0] * scale
        tails, heads = self._edges.T
        distance = np.zeros((size, size, 2, size, size), np.int32)
        least = tree_kernel.pair_distances(
            cost_partition(puzzle, shares.alpha, shares.beta, shares.cuts, shares.scale),
            np.argsort(puzzle.target), np.zeros((size, size), np.int64), distance,
        )  # fmt: skip
        if least < -CEILING:
            raise UnusableShares("pair distances left the range of their table")
        self._distance = distance
        self.height = -int(self._nodes_at(0, [WHOLE_TREE])[1][0])
        self._cuts = CutIndex(puzzle, shares.cuts)
        losses = np.empty((size, 2 * len(tails), size, size, 2), np.int32)
        tree_kernel.fill_losses(self._edges, distance, self._swap_cost, losses)
        closing = distance[:, tails, 1, :, heads] - distance[:, tails, 0, :, heads]
        self._tables = LossTables(
            self._edges, _edges_around(puzzle), losses.reshape(-1),
            np.ascontiguousarray(closing, np.int64), np.array(puzzle.target, np.uint8),
            checked_automorphisms(puzzle, shares.automorphisms),
        )  # fmt: skip

    def _nodes_at(self, budget: int, cubes: Sequence[Cube]) -> tuple[Node, Ints]:
        """The node at the end of each cube, and its slack."""
        puzzle, size = self.puzzle, self.puzzle.size
        tokens = np.empty((len(cubes), size), np.uint8)
        closed = np.zeros((len(cubes), size**2), np.uint8)
        for at, cube in enumerate(cubes):
            token = list(puzzle.start)
            for edge, swapped, _ in cube.tolist():
                u, v = puzzle.edges[edge]
                closed[at, token[u] * size + token[v]] = closed[at, token[v] * size + token[u]] = 1
                if swapped:
                    token[u], token[v] = token[v], token[u]
            tokens[at] = token
        places, (c, k) = np.argsort(tokens, axis=1), np.triu_indices(size, 1)
        pairs = self._distance[c, places[:, c], closed[:, c * size + k], k, places[:, k]]
        bounds = pairs.sum(axis=1, dtype=np.int64) - rebates(puzzle, self.shares.cuts, tokens)
        spent = self._swap_cost * np.array([cube[:, SWAPPED].sum() for cube in cubes], np.int64)
        return Node(tokens, closed), budget * self.scale - spent - bounds

    def unrefuted(self, budget: int, cubes: Sequence[Cube]) -> list[Cube]:
        """The cubes that the bound alone does not rule out."""
        return list(itertools.compress(cubes, self._nodes_at(budget, cubes)[1] >= 0))

    def estimate(
        self,
        budget: int,
        width: int,
        random: np.random.Generator,
        stop: Callable[[], bool],
        cubes: Sequence[Cube] = (WHOLE_TREE,),
    ) -> TreeEstimate:
        """Walk the cubes' subtrees level by level, thinning each to about `width` nodes."""
        size, estimate = self.puzzle.size, TreeEstimate(list(cubes))
        (tokens, closed), slacks = self._nodes_at(budget, cubes)
        parents = np.flatnonzero(slacks >= 0)
        tokens, closed, slacks = tokens[parents], closed[parents], slacks[parents]
        weights, stays = np.ones(len(parents)), np.ones(len(parents), np.int64)
        options, order = np.zeros((len(self._edges), COLUMNS), np.int64), self._cuts.order()
        while len(slacks) and not stop():
            clock.spend(1e-4 + 1e-6 * len(slacks))
            choices = np.empty((3, len(slacks)), np.int64)
            tree_kernel.choose_all(
                self._tables, order, Node(tokens, closed), slacks, options, choices
            )
            edges, may_swap = choices[EDGE], slacks - choices[NOW] != FORCED
            estimate.levels.append(
                Level(tokens, closed, weights, parents, stays == 0, edges, may_swap)
            )
            ends = np.flatnonzero(edges < 0)
            for row in ends[(tokens[ends] == self.puzzle.target).all(axis=1)][:1]:
                estimate.found = self._swaps_in(estimate.cube_of(len(estimate.levels) - 1, row))
            stays, parents = np.nonzero(choices[1:] >= 0)
            slacks, weights = choices[1 + stays, parents], weights[parents]
            if len(slacks) > width:
                promise = weights * np.exp(
                    BRANCH.steepness * (slacks - slacks.max()) / self._swap_cost
                )
                chance = np.minimum(1, width * promise / promise.sum())
                kept = random.random(len(chance)) < chance
                stays, parents, slacks = stays[kept], parents[kept], slacks[kept]
                weights = weights[kept] / chance[kept]
            tokens, closed = tokens[parents], closed[parents]
            rows, (u, v) = np.arange(len(parents)), self._edges[edges[parents]].T
            c, d = tokens[rows, u].astype(np.int64), tokens[rows, v].astype(np.int64)
            closed[rows, c * size + d] = closed[rows, d * size + c] = 1
            tokens[rows, u], tokens[rows, v] = np.where(stays, c, d), np.where(stays, d, c)
        return estimate

    def _swaps_in(self, steps: Array) -> Swaps:
        return [self.puzzle.edges[e] for e in steps[steps[:, SWAPPED] == 1, EDGE]]

    def explore(self, budget: int, part: Part, quota: int) -> Explored:
        """Search one part of the tree for up to `quota` nodes."""
        puzzle, slack = self.puzzle, budget * self.scale - self.height
        if slack < 0:
            return Explored(0)
        depths, order = puzzle.size * (puzzle.size - 1) // 2 + 2, self._cuts.order()
        trail, *stacks = (
            np.empty((depths, *shape), np.int64)
            for shape in ((3,), (len(puzzle.edges), COLUMNS), (), order.gains_and_done.shape)
        )
        trail[: len(part)] = part - (0, 0, 1)
        root = Node(np.array(puzzle.start, np.uint8), np.zeros(puzzle.size**2, np.uint8))
        most_swaps = budget * self.scale // self._swap_cost
        status, depth, nodes = tree_kernel.explore(
            self._tables, order, root, Stack(trail, *stacks), most_swaps, len(part), slack, quota
        )
        clock.spend(5e-5 + 1e-9 * BRANCH.node_work * nodes)
        steps = trail[:depth]
        if status == MISFIT:
            raise AssertionError("a part of the search does not fit its tree")
        if status == FOUND:
            return Explored(nodes, found=self._swaps_in(steps))
        steps[:, -1] = steps[:, -1] >= 0
        return Explored(nodes, rest=steps.astype(np.int32) if status == PAUSED else None)


def _edges_around(puzzle: Puzzle) -> Ints:
    rows = np.zeros((len(puzzle.edges), 2 * max(puzzle.degrees)), np.int64)
    touching: list[list[int]] = [[] for _ in puzzle.start]
    for e, (u, v) in enumerate(puzzle.edges):
        touching[u].append(e)
        touching[v].append(e)
    for e, (u, v) in enumerate(puzzle.edges):
        others = [other for other in touching[u] + touching[v] if other != e]
        rows[e, : len(others) + 1] = len(others), *others
    return rows
