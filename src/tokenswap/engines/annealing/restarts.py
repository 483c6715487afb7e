"""Restarts: short coolings from other schedules, and under other weights.

A long cooling ends among the most numerous cheap schedules, and the cheapest may be few. Such are
those in which tokens with short ways make room for the others. They become numerous if each token
weighs more the further it must go. A cooling under the true costs is then too cold to undo that.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from tokenswap.engines.annealing.markov_chain import Cooling, KernelPuzzle, MarkovChain
from tokenswap.engines.annealing.peeling import Peeler
from tokenswap.engines.annealing.router import Router, as_array, as_swaps
from tokenswap.problem.arrays import Array
from tokenswap.runtime.run import Run

FEWEST_RESTART_MOVES = 2000  # for each swap, in one restart
_MOST_MOVES = 16_000
_PEELED_SHARE = 0.6  # of the restarts on a tree; the others start from the best schedule
_REWEIGHTED_SHARE = 0.7  # of the peeled ones; all the others are reweighted
_POWERS = (0.25, 0.5, 1.0, 2.0)  # of a token's distance from home, as a factor on its weight
_REWEIGHTED_HEATS = (0.003, 0.03)  # the range of the first heat under such weights
_REWEIGHTED_LAST_HEAT = 1e-3
_COLD = (1e-3, 2e-4)  # the first and last heat under the true costs
_STEPS = 12  # of the temperature, in one cooling
_SLICE = 100_000  # moves between looks at the limits


class Restarts:
    """Restarts for one run. Threads may share it."""

    def __init__(self, run: Run, prices: KernelPuzzle) -> None:
        self._run, self._prices = run, prices
        self._start = np.array(run.puzzle.start, np.uint32)

    @cached_property
    def _peeler(self) -> Peeler | None:
        puzzle = self._run.puzzle
        return Peeler(puzzle) if puzzle.is_tree else None

    @cached_property
    def _reweighted(self) -> list[KernelPuzzle]:
        puzzle = self._run.puzzle
        far = np.bincount(puzzle.start, Router(puzzle).far) / puzzle.counts
        factors = [np.rint(8 * (1 + far) ** power).astype(int).tolist() for power in _POWERS]
        factors.append([3 if own else 1 for own in far])
        weights = (tuple(map(int.__mul__, own, puzzle.weights)) for own in factors)
        return [KernelPuzzle(replace(puzzle, weights=own), self._run.swaps) for own in weights]

    def make(
        self, moves: float, must_stop: Callable[[], bool], random: np.random.Generator
    ) -> None:
        """One restart, of at most about so many moves for each swap. Its result is offered."""
        ratio = min(max(moves, FEWEST_RESTART_MOVES), _MOST_MOVES) / FEWEST_RESTART_MOVES
        length = FEWEST_RESTART_MOVES * ratio ** random.random()
        peeler = self._peeler if random.random() < _PEELED_SHARE else None
        swaps = peeler.draw(random) if peeler else as_array(self._run.swaps).astype(np.int32)
        if peeler is None or random.random() < _REWEIGHTED_SHARE:
            prices, length = self._reweighted[random.integers(len(self._reweighted))], length / 2
            heats = np.exp(random.uniform(*np.log(_REWEIGHTED_HEATS))), _REWEIGHTED_LAST_HEAT
            swaps = self._cooled(swaps, prices, length, heats, must_stop, random)
        swaps = self._cooled(swaps, self._prices, length, _COLD, must_stop, random)
        self._run.offer(as_swaps(swaps))

    def _cooled(
        self, swaps: Array, prices: KernelPuzzle, length: float, heats: tuple[float, float],
        must_stop: Callable[[], bool], random: np.random.Generator,
    ) -> Array:  # fmt: skip
        chain = MarkovChain(prices, self._start, swaps, int(random.integers(1 << 62)))
        cooling, moves, made = Cooling(prices, length, heats), length * len(self._run.swaps), 0
        size = int(min(moves / _STEPS, _SLICE)) + 1
        while not made or (made < moves and not must_stop()):
            made += chain.advance(cooling.rates((made + size) / moves), size)
        return chain.best()[1]
