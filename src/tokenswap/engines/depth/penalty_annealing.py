"""Annealing on a fixed number of layers, with a penalty for each token that does not get home.

Any layers take each token somewhere. A penalty that grows steeply with the distance from home
brings all tokens close. Layers are then added one at a time, under a flat penalty that favours
getting tokens exactly home.
"""

from __future__ import annotations

import sys
from collections.abc import Callable

import numpy as np

from tokenswap.algorithms.shorten import shorten
from tokenswap.engines.annealing.router import as_array, distance_matrix, homes_of
from tokenswap.engines.depth import penalty_annealing_kernel
from tokenswap.engines.depth.penalty_annealing_kernel import Landscape, Temperatures
from tokenswap.engines.depth.tuning import SAVING_SWEEPS
from tokenswap.problem.arrays import Array
from tokenswap.problem.layers import layers_of
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock

_SLICE = 3_000_000  # edges offered a change between looks at the limits
_STEEP_HEATS = (6.0, 0.5)  # the first and last temperatures under the steep penalty
_FLAT_HEATS = (0.35, 0.12)  # the same under the flat penalty
# the same while swaps are saved; hotter seldom gets back to a schedule
_SAVING_HEATS = (0.4, 0.12)
# the range of the steep penalty's exponent; higher favours the furthest tokens
_POWERS = (2.0, 3.0)
_CURVES = (0.02, 0.12)  # the range of the flat penalty's quadratic term
_PRICES = (0.0, 0.08)  # the range of a swap's price; higher saves swaps, and costs layers
# The range of the first number of layers, as a share of the way from the bound to the best depth.
_FIRST_SHARES = (0.0, 0.7)
_SAVING_PRICES = (0.1, 0.5)  # the range of a swap's price while swaps are saved
_LAYERS_PER_ADDITION = 60  # a schedule grows by one more layer at a time for each so many


class PenaltyAnnealer:
    def __init__(self, puzzle: Puzzle) -> None:
        self.puzzle, distance = puzzle, distance_matrix(puzzle)
        self._edges, self._are_joined = as_array(puzzle.edges).astype(np.uint32), distance == 1
        # Each token has a home of its own, or none. The nearest home of a colour would draw them
        # all.
        homes = homes_of(puzzle)
        self._far = np.vstack([distance, np.zeros(puzzle.size, np.uint16)])
        self._start = np.where(homes < 0, puzzle.size, homes).astype(np.uint32)

    def afresh(
        self, least: int, most: int, sweeps: int, random: np.random.Generator,
        stop: Callable[[], bool],
    ) -> Swaps | None:  # fmt: skip
        """A schedule of at most `most` layers, if this try finds one."""
        far, spare = np.arange(self.puzzle.size), min(most - least, least)
        layers = self._idle(max(1, least + int(random.uniform(*_FIRST_SHARES) * spare)))
        price, steep = random.uniform(*_PRICES), far ** random.uniform(*_POWERS)
        is_home = self._anneal(
            layers, self._penalty(steep), price, _STEEP_HEATS, 2 * sweeps, random, stop
        )
        flat = self._flat_penalty(random)
        while not is_home and len(layers) < most and not stop():
            more = min(1 + len(layers) // _LAYERS_PER_ADDITION, most - len(layers))
            layers = np.vstack([layers, self._idle(more)])
            is_home = self._anneal(layers, flat, price, _FLAT_HEATS, sweeps, random, stop)
        return self._swaps(layers) if is_home else None

    def thinned(
        self, swaps: Swaps, depth: int, random: np.random.Generator, stop: Callable[[], bool]
    ) -> Swaps:
        """A schedule with fewer swaps within this depth, or else the same one."""
        layers, ends = self._idle(depth), np.arange(self.puzzle.size)
        for mates, layer in zip(layers, layers_of(swaps), strict=False):
            for u, v in layer:
                mates[u], mates[v] = v, u
        for mates in layers[::-1]:
            ends = ends[mates]
        start = np.where(self._start == self.puzzle.size, self._start, ends).astype(np.uint32)
        penalty, price = self._flat_penalty(random), random.uniform(*_SAVING_PRICES)
        heats, sweeps = _SAVING_HEATS, SAVING_SWEEPS
        is_home = self._anneal(
            layers, penalty, price, heats, sweeps, random, stop, len(swaps) - 1, start
        )
        return self._swaps(layers) if is_home else swaps

    def _flat_penalty(self, random: np.random.Generator) -> Array:
        far = np.arange(self.puzzle.size)
        return self._penalty((far > 0) + random.uniform(*_CURVES) * far**2)

    def _idle(self, count: int) -> Array:
        return np.tile(np.arange(self.puzzle.size, dtype=np.uint32), (count, 1))

    def _penalty(self, by_distance: Array) -> Array:
        return np.array(by_distance.astype(np.float32)[self._far])

    def _anneal(
        self, layers: Array, penalty: Array, price: float, heats: tuple[float, float], sweeps: int,
        random: np.random.Generator, stop: Callable[[], bool], most_swaps: int = sys.maxsize,
        start: Array | None = None,
    ) -> bool:  # fmt: skip
        """Anneal the layers in place. Returns whether they have become a schedule."""
        landscape = Landscape(self._edges, self._are_joined, penalty, price)
        start = self._start if start is None else start
        chances = random.exponential(size=4099 + len(self._edges)).astype(np.float32)
        work, stride = np.empty((2, layers.shape[1]), np.uint32), _SLICE // layers.size + 2
        for part in np.split(np.geomspace(*heats, sweeps), range(stride, sweeps, stride)):
            offsets = random.integers(len(chances), size=len(part))
            if stop():
                break
            clock.spend(2e-4 + 1.2e-7 * len(part) * len(layers) * len(self._edges))
            heating = Temperatures(chances, part, offsets)
            if (
                penalty_annealing_kernel.anneal(landscape, heating, start, layers, work, most_swaps)
                >= 0
            ):
                return True
        return False

    def _swaps(self, layers: Array) -> Swaps:
        times, tails = np.nonzero(layers > np.arange(layers.shape[1]))
        swaps = list(zip(tails.tolist(), layers[times, tails].tolist(), strict=True))
        return shorten(self.puzzle, self.puzzle.play(swaps).useful)
