"""A course laid out for `chain_kernel`, whose moves bring one token of a chain to its hub."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tokenswap.bounds.table import swap_costs
from tokenswap.kernels.arrays import Ints
from tokenswap.problem.chains import ways
from tokenswap.problem.focus import Focus
from tokenswap.problem.puzzle import Swaps
from tokenswap.states.chain_kernel import MOVES_PER_WAY, NEXT_PHASE, Moves
from tokenswap.states.course import Course
from tokenswap.states.cuts import CutIndex
from tokenswap.states.packed import Packed


class ChainMoves:
    """For one thread."""

    def __init__(self, course: Course) -> None:
        puzzle, phases = course.puzzle, len(course.tables)
        focus = Focus(puzzle, course.hubs, phases, course.is_focused)
        spare_words = int(phases > 1 or len(focus.after) > 1)
        self.course, self.packed = course, Packed(puzzle, spare_words=spare_words)
        self._ways, pieces = ways(puzzle, course.hubs), [*itertools.chain(*course.retiring)]
        edge_of = np.full((phases, puzzle.size, puzzle.size), -1, np.int64)
        number = {edge: at for at, edge in enumerate(puzzle.edges)}
        for phase, edges in enumerate(course.edges):
            for u, v in edges:
                edge_of[phase, u, v] = edge_of[phase, v, u] = number[u, v]
        prices = [self.packed.prices(replace(t, scale=course.scale)) for t in course.tables]
        self.arrays = Moves(
            self.packed.layout, np.stack(prices), _floors(course), _rises(course),
            _rows([*self._ways, range(puzzle.size)]), _rows(pieces),
            np.cumsum([0, *map(len, course.retiring)]), edge_of,
            np.array(puzzle.target), np.array([_rows(own)[:, 1:] for own in focus.after]),
            _rows(focus.line), CutIndex(puzzle, course.tables[0].cuts).order(),
        )  # fmt: skip

    def phases(self, words: Ints) -> Ints:
        """Of one packed state a row."""
        return words[:, -1] * (len(self.course.tables) > 1)

    def schedule(self, moves: Sequence[int]) -> Swaps:
        return self.course.schedule(self.swaps(moves))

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
            for piece in self.course.retiring[len(swaps) - 1]:
                for at, vertex in enumerate(piece):
                    pull(piece[at:], [colours[v] for v in piece[at:]].index(puzzle.target[vertex]))
            swaps.append([])
        return swaps[:-1]


def _rows(lists: Sequence[Sequence[int]]) -> Ints:
    rows = np.zeros((len(lists), 1 + max(map(len, lists), default=0)), np.int64)
    for row, vertices in zip(rows, lists, strict=True):
        row[: 1 + len(vertices)] = len(vertices), *vertices
    return rows


def _floors(course: Course) -> Ints:
    """`[phase, e, c, d]`: the least reduced cost of that swap, wherever the other tokens are."""
    puzzle, costs = course.puzzle, course.scale * swap_costs(course.puzzle).transpose(1, 0, 2)
    floors = np.zeros((len(course.tables), len(puzzle.edges), *[puzzle.colours] * 2), np.int64)
    for own, edges, table in zip(floors, course.edges, course.tables, strict=True):
        numbers, drops = [*map(puzzle.edges.index, edges)], table.swap_drop.transpose(1, 0, 2)
        own[numbers] = np.maximum(0, costs[numbers] - drops[: len(edges)])
    return floors


def _rises(course: Course) -> Ints:
    """Into each next phase: the reduced cost of each pair of facts, and of each by itself."""
    puzzle, facts = course.puzzle, course.puzzle.colours * course.puzzle.size
    rises = np.empty((len(course.tables) - 1, facts, facts), np.int64)
    for phase, (earlier, later) in enumerate(itertools.pairwise(course.tables)):
        rises[phase] = (later.phi - earlier.phi).reshape(facts, facts)
        own = np.zeros((puzzle.colours, puzzle.size), np.int64)
        for place in course.displaced[phase + 1]:
            own[:, place] = course.scale * (np.array(puzzle.weights) - min(puzzle.weights))
        np.fill_diagonal(rises[phase], own.ravel())
    return rises
