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
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.run import Run


class Layering:
    def __init__(self, run: Run) -> None:
        self.run, puzzle = run, run.puzzle
        distance = distance_matrix(puzzle)
        self._edges, self._are_joined = as_array(puzzle.edges).astype(np.uint32), distance == 1
        # Each token has a home of its own, or none: a colour's nearest would draw them all.
        homes = homes_of(puzzle)
        self._far = np.vstack([distance, np.zeros(puzzle.size, np.uint16)])
        self._start = np.where(homes < 0, puzzle.size, homes).astype(np.uint32)

    def keep_trying(self, random: np.random.Generator, is_over: Callable[[], bool]) -> None:
        """With more sweeps each time, until the run is finished."""
        sweeps = float(LAYERING.first_sweeps)
        while not is_over() and not self.run.finished():
            self._try(int(sweeps), random, lambda: is_over() or self.run.finished())
            sweeps = min(sweeps * LAYERING.growth, LAYERING.most_sweeps)

    def _try(self, sweeps: int, random: np.random.Generator, stop: Callable[[], bool]) -> None:
        run, far = self.run, np.arange(self.run.puzzle.size)
        spare = min(run.budget - run.bound, run.bound)
        layers = self._idle(max(1, run.bound + int(random.uniform(*LAYERING.first_shares) * spare)))
        price, steep = random.uniform(*LAYERING.prices), far ** random.uniform(*LAYERING.powers)
        is_home = self._anneal(
            layers, self._pain(steep), price, LAYERING.steep_heats, 2 * sweeps, random, stop
        )
        flat = self._pain((far > 0) + random.uniform(*LAYERING.curves) * far**2)
        while not is_home and len(layers) < run.budget and not stop():
            more = min(1 + len(layers) // LAYERING.layers_per_addition, run.budget - len(layers))
            layers = np.vstack([layers, self._idle(more)])
            is_home = self._anneal(layers, flat, price, LAYERING.flat_heats, sweeps, random, stop)
        if is_home:
            run.offer(self._swaps(layers))

    def economise(
        self, random: np.random.Generator, stop: Callable[[], bool], patience: int
    ) -> None:
        """Fewer swaps at the same depth, until so many tries in a row have found none."""
        run, far, failures = self.run, np.arange(self.run.puzzle.size), 0
        while failures < patience and not stop():
            swaps, pain = (
                run.swaps,
                self._pain((far > 0) + random.uniform(*LAYERING.curves) * far**2),
            )
            layers, ends = self._idle(run.cost), np.arange(run.puzzle.size)
            for mates, layer in zip(layers, layers_of(swaps), strict=False):
                for u, v in layer:
                    mates[u], mates[v] = v, u
            for mates in layers[::-1]:
                ends = ends[mates]
            start = np.where(self._start == run.puzzle.size, self._start, ends).astype(np.uint32)
            price, failures = random.uniform(*LAYERING.thrifty_prices), failures + 1
            heats, most = LAYERING.thrifty_heats, len(swaps) - 1
            if self._anneal(
                layers, pain, price, heats, LAYERING.thrifty_sweeps, random, stop, most, start
            ):
                run.offer(self._swaps(layers))
                failures *= run.swaps is swaps

    def _idle(self, count: int) -> Array:
        return np.tile(np.arange(self.run.puzzle.size, dtype=np.uint32), (count, 1))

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
        return shorten(self.run.puzzle, self.run.puzzle.play(swaps).useful)
