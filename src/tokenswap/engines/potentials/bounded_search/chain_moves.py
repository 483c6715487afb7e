"""A search space laid out for `chain_moves_kernel`, whose moves bring a token to a hub."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tokenswap.checker.automorphisms import checked_automorphisms
from tokenswap.checker.bounded_search.order_reduction import OrderReduction, symmetric_ways
from tokenswap.checker.bounds.potential import swap_costs
from tokenswap.engines.common.state_store import Packed
from tokenswap.engines.potentials.bounded_search.chain_moves_kernel import (
    MOVES_PER_WAY,
    NEXT_PHASE,
    Moves,
)
from tokenswap.engines.potentials.bounded_search.space import SearchSpace
from tokenswap.engines.potentials.cut_index import CutIndex
from tokenswap.problem.arrays import Ints
from tokenswap.problem.chains import ways
from tokenswap.problem.puzzle import Swaps


class ChainMoves:
    """The arrays of the moves, for one thread."""

    def __init__(self, space: SearchSpace) -> None:
        puzzle, phases = space.puzzle, len(space.potentials)
        reduction = OrderReduction(puzzle, space.hubs, phases, space.is_reduced)
        spare_words = int(phases > 1 or len(reduction.after) > 1)
        self.space, self.packed = space, Packed(puzzle, spare_words=spare_words)
        self._ways, pieces = ways(puzzle, space.hubs), [*itertools.chain(*space.retiring)]
        edge_of = np.full((phases, puzzle.size, puzzle.size), -1, np.int64)
        number = {edge: at for at, edge in enumerate(puzzle.edges)}
        for phase, edges in enumerate(space.edges):
            for u, v in edges:
                edge_of[phase, u, v] = edge_of[phase, v, u] = number[u, v]
        prices = [self.packed.prices(replace(t, scale=space.scale)) for t in space.potentials]
        automorphisms = checked_automorphisms(puzzle, space.automorphisms)
        self.arrays = Moves(
            self.packed.layout, np.stack(prices), _floors(space), _rises(space),
            _rows([*self._ways, range(puzzle.size)]), _rows(pieces),
            np.cumsum([0, *map(len, space.retiring)]), edge_of,
            np.array(puzzle.target), np.array([_rows(own)[:, 1:] for own in reduction.after]),
            _rows(reduction.line), CutIndex(puzzle, space.potentials[0].cuts).order(),
            automorphisms, symmetric_ways(puzzle, space.hubs, reduction.line, automorphisms),
            np.zeros(len(self._ways), bool),
        )  # fmt: skip

    def phases(self, words: Ints) -> Ints:
        """The phase of each packed state."""
        return words[:, -1] * (len(self.space.potentials) > 1)

    def schedule(self, moves: Sequence[int]) -> Swaps:
        return self.space.schedule(self.swaps(moves))

    def swaps(self, moves: Sequence[int]) -> list[Swaps]:
        """For each phase: its moves, and then the chains that retire, each sorted within itself."""
        puzzle, swaps = self.packed.puzzle, [Swaps()]
        colours = list(puzzle.start)

        def pull(line: list[int], depth: int) -> None:
            for at in range(depth, 0, -1):
                u, v = line[at], line[at - 1]
                colours[u], colours[v] = colours[v], colours[u]
                swaps[-1].append((u, v))

        for move in [*moves, NEXT_PHASE]:
            if move != NEXT_PHASE:
                pull(self._ways[move // MOVES_PER_WAY], move % MOVES_PER_WAY)
                continue
            for piece in self.space.retiring[len(swaps) - 1]:
                for at, vertex in enumerate(piece):
                    pull(piece[at:], [colours[v] for v in piece[at:]].index(puzzle.target[vertex]))
            swaps.append([])
        return swaps[:-1]


def _rows(lists: Sequence[Sequence[int]]) -> Ints:
    rows = np.zeros((len(lists), 1 + max(map(len, lists), default=0)), np.int64)
    for row, vertices in zip(rows, lists, strict=True):
        row[: 1 + len(vertices)] = len(vertices), *vertices
    return rows


def _floors(space: SearchSpace) -> Ints:
    """`[phase, e, c, d]`: the least reduced cost of that swap, wherever the other tokens are."""
    puzzle, costs = space.puzzle, space.scale * swap_costs(space.puzzle).transpose(1, 0, 2)
    floors = np.zeros((len(space.potentials), len(puzzle.edges), *[puzzle.colours] * 2), np.int64)
    for own, edges, potential in zip(floors, space.edges, space.potentials, strict=True):
        numbers, drops = [*map(puzzle.edges.index, edges)], potential.swap_drop.transpose(1, 0, 2)
        own[numbers] = np.maximum(0, costs[numbers] - drops[: len(edges)])
    return floors


def _rises(space: SearchSpace) -> Ints:
    """The reduced cost of entering each next phase, for each pair of facts and each fact alone."""
    puzzle, facts = space.puzzle, space.puzzle.colours * space.puzzle.size
    rises = np.empty((len(space.potentials) - 1, facts, facts), np.int64)
    for phase, (earlier, later) in enumerate(itertools.pairwise(space.potentials)):
        rises[phase] = (later.phi - earlier.phi).reshape(facts, facts)
        own = np.zeros((puzzle.colours, puzzle.size), np.int64)
        for place in space.displaced[phase + 1]:
            own[:, place] = space.scale * (np.array(puzzle.weights) - min(puzzle.weights))
        np.fill_diagonal(rises[phase], own.ravel())
    return rises
