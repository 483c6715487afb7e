"""Schedules of small depth, by simulated annealing on a fixed number of layers.

Any layers take each token somewhere, and a token that ends away from home is a *pain*. A pain that
grows steeply with the distance brings all tokens close. Layers are then added one at a time, under
a flat pain that favours getting tokens exactly home.
"""

from __future__ import annotations

import sys
from collections.abc import Callable

import numpy as np

from tokenswap.algorithms.shorten import shorten
from tokenswap.heuristics import layering_kernel
from tokenswap.heuristics.layering_kernel import Heating, Terrain
from tokenswap.heuristics.routing import as_array, distance_matrix, homes_of
from tokenswap.heuristics.tuning import LAYERING
from tokenswap.kernels.arrays import Array
from tokenswap.problem.layers import layers_of
from tokenswap.problem.puzzle import Puzzle, Swaps


class Layering:
    def __init__(self, puzzle: Puzzle) -> None:
        self.puzzle, distance = puzzle, distance_matrix(puzzle)
        self._edges, self._are_joined = as_array(puzzle.edges).astype(np.uint32), distance == 1
        # Each token has a home of its own, or none: a colour's nearest would draw them all.
        homes = homes_of(puzzle)
        self._far = np.vstack([distance, np.zeros(puzzle.size, np.uint16)])
        self._start = np.where(homes < 0, puzzle.size, homes).astype(np.uint32)

    def afresh(
        self, least: int, most: int, sweeps: int, random: np.random.Generator,
        stop: Callable[[], bool],
    ) -> Swaps | None:  # fmt: skip
        """A schedule of at most `most` layers, if this try finds one."""
        far, spare = np.arange(self.puzzle.size), min(most - least, least)
        layers = self._idle(max(1, least + int(random.uniform(*LAYERING.first_shares) * spare)))
        price, steep = random.uniform(*LAYERING.prices), far ** random.uniform(*LAYERING.powers)
        is_home = self._anneal(
            layers, self._pain(steep), price, LAYERING.steep_heats, 2 * sweeps, random, stop
        )
        flat = self._flat_pain(random)
        while not is_home and len(layers) < most and not stop():
            more = min(1 + len(layers) // LAYERING.layers_per_addition, most - len(layers))
            layers = np.vstack([layers, self._idle(more)])
            is_home = self._anneal(layers, flat, price, LAYERING.flat_heats, sweeps, random, stop)
        return self._swaps(layers) if is_home else None

    def thinned(
        self, swaps: Swaps, depth: int, random: np.random.Generator, stop: Callable[[], bool]
    ) -> Swaps:
        """With fewer swaps within this depth, or else as it is."""
        layers, ends = self._idle(depth), np.arange(self.puzzle.size)
        for mates, layer in zip(layers, layers_of(swaps), strict=False):
            for u, v in layer:
                mates[u], mates[v] = v, u
        for mates in layers[::-1]:
            ends = ends[mates]
        start = np.where(self._start == self.puzzle.size, self._start, ends).astype(np.uint32)
        pain, price = self._flat_pain(random), random.uniform(*LAYERING.thrifty_prices)
        heats, sweeps = LAYERING.thrifty_heats, LAYERING.thrifty_sweeps
        is_home = self._anneal(
            layers, pain, price, heats, sweeps, random, stop, len(swaps) - 1, start
        )
        return self._swaps(layers) if is_home else swaps

    def _flat_pain(self, random: np.random.Generator) -> Array:
        far = np.arange(self.puzzle.size)
        return self._pain((far > 0) + random.uniform(*LAYERING.curves) * far**2)

    def _idle(self, count: int) -> Array:
        return np.tile(np.arange(self.puzzle.size, dtype=np.uint32), (count, 1))

    def _pain(self, by_distance: Array) -> Array:
        return np.array(by_distance.astype(np.float32)[self._far])

    def _anneal(
        self, layers: Array, pain: Array, price: float, heats: tuple[float, float], sweeps: int,
        random: np.random.Generator, stop: Callable[[], bool], most_swaps: int = sys.maxsize,
        start: Array | None = None,
    ) -> bool:  # fmt: skip
        """Whether the layers have become a schedule."""
        terrain = Terrain(self._edges, self._are_joined, pain, price)
        start = self._start if start is None else start
        chances = random.exponential(size=4099 + len(self._edges)).astype(np.float32)
        work, stride = np.empty((2, layers.shape[1]), np.uint32), LAYERING.slice // layers.size + 2
        for part in np.split(np.geomspace(*heats, sweeps), range(stride, sweeps, stride)):
            offsets = random.integers(len(chances), size=len(part))
            if stop():
                break
            heating = Heating(chances, part, offsets)
            if layering_kernel.anneal(terrain, heating, start, layers, work, most_swaps) >= 0:
                return True
        return False

    def _swaps(self, layers: Array) -> Swaps:
        times, tails = np.nonzero(layers > np.arange(layers.shape[1]))
        swaps = list(zip(tails.tolist(), layers[times, tails].tolist(), strict=True))
        return shorten(self.puzzle, self.puzzle.play(swaps).useful)
