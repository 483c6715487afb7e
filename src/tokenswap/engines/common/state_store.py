"""A puzzle laid out for the kernels of `state_store_kernel`."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tokenswap.checker.bounds.potential import Potential, swap_costs
from tokenswap.engines.common import state_store_kernel
from tokenswap.engines.common.state_store_kernel import EDGE, PARENT, WORDS, Nodes, Scratch
from tokenswap.problem.arrays import Ints
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.limits import Limits

_MOST_NODES = 1 << 29  # a slot has 31 bits for its own place
_COPY_SLICE = 1 << 22


class Packed:
    """The puzzle as seen from its start, or `backwards` from its target."""

    def __init__(self, puzzle: Puzzle, *, backwards: bool = False, spare_words: int = 0) -> None:
        self.puzzle = puzzle.reversed() if backwards else puzzle
        size, colours, edges = puzzle.size, puzzle.colours, len(puzzle.edges)
        bits = max(1, (colours - 1).bit_length())
        word, place = np.divmod(np.arange(size), 63 // bits)
        self.layout = np.zeros((5, max(size, edges, 4)), np.int64)
        self.layout[:2, :edges] = np.array(puzzle.edges).T
        self.layout[2:4, :size] = word, place * bits
        self.layout[4, :4] = size, edges, colours, (1 << bits) - 1
        self.length = int(word[-1]) + 1 + spare_words

    def prices(self, table: Potential) -> Ints:
        """Reduced costs: `scale` times a swap's cost, less the drop in potential."""
        puzzle = self.puzzle
        phi = table.phi
        costs = table.scale * swap_costs(puzzle) * ~np.eye(puzzle.colours, dtype=bool)[:, None]
        prices = np.empty(
            (len(puzzle.edges), puzzle.colours, puzzle.colours, puzzle.size), np.int64
        )
        for e, (u, v) in enumerate(puzzle.edges):
            prices[e] = phi[:, v] - phi[:, u]
            prices[e, :, :, u] = 0
            prices[e, :, :, v] = phi[:, v, :, u] - phi[:, u, :, v] + costs[:, e]
        return prices.reshape(-1)

    def words(self, arrangement: Sequence[int]) -> Ints:
        size = len(arrangement)
        words = np.zeros(self.length, np.int64)
        np.add.at(words, self.layout[2, :size], np.array(arrangement) << self.layout[3, :size])
        return words

    def scratch(self) -> Scratch:
        """Working arrays for one thread."""
        work = np.zeros((4 + self.puzzle.colours, self.layout.shape[1]), np.int64)
        return Scratch(work, np.zeros(self.length, np.int64))

    def new_store(self, capacity: int) -> tuple[Ints, Ints]:
        """Nodes and slots that hold just the start."""
        nodes = np.zeros((capacity, WORDS + self.length), np.int64)
        slots = np.zeros(1 << (8 * capacity // 5).bit_length(), np.int64)
        nodes[0, EDGE] = -1
        nodes[0, WORDS:] = words = self.words(self.puzzle.start)
        slot, tag, _ = state_store_kernel.slot_of(slots, nodes, words)
        slots[slot] = tag | 1
        return nodes, slots

    def arrangements(self, words: Ints) -> Ints:
        """Unpack one arrangement a row."""
        size, mask = self.puzzle.size, self.layout[4, 3]
        colours: Ints = (words[:, self.layout[2, :size]] >> self.layout[3, :size]) & mask
        return colours


class StateStore:
    """The arrangements met from one end, with the edge that each was best reached by."""

    def __init__(self, packed: Packed, limits: Limits) -> None:
        self.packed, self.limits = packed, limits
        self.most_children = 2 * len(packed.puzzle.edges) + 1
        self.nodes, self.slots = packed.new_store(4096 + self.most_children)
        self.count = 1

    def held(self) -> Nodes:
        return Nodes(self.nodes, self.slots, self.count)

    @property
    def bytes(self) -> int:
        return self.nodes.nbytes + self.slots.nbytes

    def make_room(self) -> bool:
        """Make room for one more expansion. Returns False if that runs into a limit."""
        if self.count + self.most_children <= len(self.nodes):
            return True
        if len(self.nodes) >= _MOST_NODES:
            self.limits.stop("memory limit")
        elif self.limits.affords(4 * self.bytes):  # both ends grow
            slots = np.zeros(2 * len(self.slots), np.int64)
            nodes = np.empty((len(slots) * 5 // 8, self.nodes.shape[1]), np.int64)
            for at in range(0, len(self.slots), _COPY_SLICE):
                if self.limits.expired():
                    return False
                state_store_kernel.rehash(self.slots[at : at + _COPY_SLICE], slots)
                rows = slice(min(at, self.count), min(at + _COPY_SLICE, self.count))
                nodes[rows] = self.nodes[rows]
            self.nodes, self.slots = nodes, slots
        return self.limits.stopped is None

    def moves_to(self, node: int) -> list[int]:
        moves = []
        while node:
            moves.append(int(self.nodes[node, EDGE]))
            node = self.nodes[node, PARENT]
        return moves[::-1]
