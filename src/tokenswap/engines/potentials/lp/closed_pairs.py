"""The pair LP's tiles for *closed* pairs, which branch and bound lets swap no more.

A pair that is often closed gets a *slot*, with a second tile and its own passing flows. Its swap
then leads from the open tile to the closed one, where its path ends. Both have the same shares.
"""

from __future__ import annotations

import math

import numpy as np

from tokenswap.engines.potentials.lp.aligned_arrays import Pack
from tokenswap.problem.arrays import Array, Floats
from tokenswap.problem.puzzle import Puzzle

_LEAST_CLOSED = 0.03  # a pair that is closed in this share of the samples gets a second tile


def packed_pairs(closed: Array) -> Array:
    """From `closed[sample, c * size + k]`, a bit for each pair in the LP's order."""
    below = np.tri(math.isqrt(closed.shape[1]), k=-1, dtype=bool)
    return np.packbits(closed[:, below.ravel()], axis=1)


class ClosedLayer:
    """The second tiles. There are none until `grow`.

    `slot_of[pair]` is -1 for a pair with one tile.
    """

    def __init__(self, puzzle: Puzzle, pairs: Array, width: int) -> None:
        self._puzzle, self._pairs, self._width = puzzle, pairs, width
        self.hold(np.zeros(0, np.int64), np.zeros((width, width)), np.zeros(width))

    def hold(self, split: Array, phi: Array, passing: Array) -> None:
        """`split` is the pair of each slot."""
        self.split, slots, width = split, len(split), self._width
        self.slot_of = np.full(len(self._pairs), -1)
        self.slot_of[split] = np.arange(slots)
        self.homes = self._entries(np.array([self._puzzle.target]))[0]
        shapes = (3, slots, width, width), (slots, 2, len(self._puzzle.arcs), width)
        self.table, self.passing = Pack(*shapes).parts
        self.phi, _, self.objective = self.table
        self.phi[:], self.passing[:] = phi, passing

    def grow(self, closed: Array, open_phi: Floats, open_passing: Floats) -> None:
        """`closed[sample, pair]` is 0 or 1. A new tile is a copy, and takes half of the flows."""
        new = np.flatnonzero((closed.mean(axis=0) >= _LEAST_CLOSED) & (self.slot_of < 0))
        open_passing[new] /= 2
        self.hold(
            np.concatenate([self.split, new]),
            np.concatenate([self.phi, open_phi[new]]),
            np.concatenate([self.passing, open_passing[new]]),
        )

    def aim(self, sources: Array, closed: Array, open_objective: Floats) -> None:
        """Move the objective's terms for the target, and for sources with the pair closed, to these
        tiles.
        """
        first = np.arange(len(self.split)) * self._width**2
        entries = (first + self._entries(sources))[closed[:, self.split] > 0]
        objective = np.bincount(entries, minlength=self.objective.size) / len(sources)
        objective[first + self.homes] -= 1
        self.objective[:] = objective.reshape(self.objective.shape)
        open_objective[self.split] -= self.objective

    def tiles(self) -> Array:
        """`[c, k]`: how many tiles that pair has."""
        tiles, (c, k) = np.ones((self._puzzle.colours,) * 2), self._pairs[self.split].T
        tiles[c, k] = tiles[k, c] = 2
        return tiles

    def _entries(self, arrangements: Array) -> Array:
        """`[arrangement, slot]`: where in its tile the pair stands."""
        places, (c, k) = np.argsort(arrangements, axis=1), self._pairs[self.split].T
        return np.array(places[:, c] * self._width + places[:, k])
