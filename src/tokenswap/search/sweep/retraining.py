"""Sweep with a growing quota, and between sweeps aim the LP at where they got stuck."""

from __future__ import annotations

import itertools
from functools import partial

import numpy as np

from tokenswap.bounds.heavy import HeavyBound, heavy_threshold, lightened
from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.table import Table, fits, mirrored
from tokenswap.heuristics.polish import Improver
from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.run import Run
from tokenswap.search.sweep.widening import Sweep

_NODE_WORK = 2000  # a stored node, in the units of `PairLP.work`
_OUTLINE_WORK = 400_000
_RETRAININGS = 11  # more gain nothing on random trees
_SAMPLES = 1000  # drawn from each sweep
_START_SHARE = 0.1  # of the LP's objective; the samples have the rest


class _Direction:
    """The sweep from the start, or from the target. One can be far smaller than the other."""

    def __init__(self, run: Run, lp: PairLP, table: Table, *, backwards: bool) -> None:
        self.run, self.lp, self.table, self.backwards = run, lp, table, backwards
        self._random = np.random.default_rng(backwards)
        self._samples: list[Ints] = []
        self._sweep: Sweep | None = None
        self._candidate: HeavyBound | None = None
        self._heavy: HeavyBound | None = None
        # The heavy bound wins at the start and can lose further on, so only one side takes it.
        if backwards and (threshold := heavy_threshold(run.puzzle)) is not None:
            self._candidate = HeavyBound(lp.puzzle, threshold)

    def advance(self, work: float) -> None:
        """Start afresh under a better bound while there is one to be had, then just go on."""
        may_grow = self._candidate is not None and not self._candidate.is_full
        if self._sweep is not None and (len(self._samples) < _RETRAININGS or may_grow):
            self._sweep = None
            self._weigh_heavy(work)
            if self._samples:
                self._retrain(work)
        if self.run.finished():
            return
        if self._sweep is None:
            self._sweep = Sweep(self.run, self.table, self._heavy, backwards=self.backwards)
        self._sweep.widen(work / _NODE_WORK)
        self._samples.append(self._sweep.draw(_SAMPLES, self._random))

    def _weigh_heavy(self, work: float) -> None:
        """Extend the heavy bound, and change over once it shows more than the walk home."""
        if (heavy := self._candidate) is None:
            return
        puzzle = heavy.puzzle
        count, run = len(heavy.settled) + int(work / _OUTLINE_WORK) + 1, self.run
        heavy.settle(count, lambda: heavy.frontier > run.cost or run.finished())
        walk = sum(heavy.behind[colour][vertex] for vertex, colour in enumerate(puzzle.target))
        if self._heavy is None and heavy.value(puzzle.start) > walk:
            lp = PairLP(lightened(puzzle, heavy.threshold))
            lp.run(1000, self.run.finished)
            table = lp.table()
            gain = table.bound + heavy.value(puzzle.start) - self.table.bound
            if gain > 0 and fits(table, puzzle, 2 * self.run.cost):
                self.lp, self.table, self._heavy, self._samples = lp, table, heavy, []

    def _retrain(self, work: float) -> None:
        lp, sources = self.lp, np.concatenate(self._samples)
        sources = sources[self._random.integers(len(sources), size=4 * _SAMPLES)]
        sources[: int(_START_SHARE * len(sources))] = lp.puzzle.start
        lp.aim(sources)
        iterations = 0.5 * work * lp.iterations / lp.work
        lp.run(int(min(max(iterations, 600), 3000)), self.run.finished)
        if not self.run.finished() and fits(
            table := lp.table(), self.run.puzzle, 2 * self.run.cost
        ):
            self.table = table


def sweep_and_retrain(run: Run, lp: PairLP, table: Table) -> None:
    """Go on from the root LP and its `table` until the run is finished."""
    directions = [_Direction(run, lp, table, backwards=False)]
    if run.limits.workers > 1 or heavy_threshold(run.puzzle) is not None:
        directions.append(
            _Direction(run, lp.reversed(), mirrored(run.puzzle, table), backwards=True)
        )
    improver, work = Improver(run, table), lp.work / 2
    for turn in itertools.count():
        run.limits.in_parallel(*(partial(direction.advance, work) for direction in directions))
        if run.finished():
            return
        improver.improve(int(min(work / 1e6, 10_000)) + 100, work / (4 if turn < 12 else 25))
        work *= 1.4 if turn < _RETRAININGS else 2.5
