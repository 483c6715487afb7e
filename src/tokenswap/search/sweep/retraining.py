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
_LEAST_ITERATIONS, _MOST_ITERATIONS = 600, 3000  # of a retraining: enough to move, little waste
_LIGHT_ITERATIONS = 1000  # of the LP for the lightened puzzle
# The first turn's work as a share of the first LP's, and its growth during and after training.
_FIRST_WORK, _TRAINING_GROWTH, _FINAL_GROWTH = 0.5, 1.4, 2.5
# Shares of a turn's work. Late turns are long, and seldom find a better schedule.
_TRAINING_SHARE, _EARLY_POLISH_SHARE, _LATE_POLISH_SHARE = 0.5, 0.25, 0.04
_WORK_PER_WIDTH, _NARROWEST_BEAM, _MOST_WIDENING = 1e6, 100, 10_000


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
            lp.run(_LIGHT_ITERATIONS, self.run.finished)
            table = lp.table()
            gain = table.bound + heavy.value(puzzle.start) - self.table.bound
            if gain > 0 and fits(table, puzzle, 2 * self.run.cost):
                self.lp, self.table, self._heavy, self._samples = lp, table, heavy, []

    def _retrain(self, work: float) -> None:
        lp = self.lp
        lp.aim_at_samples(self._samples, self._random)
        iterations = _TRAINING_SHARE * work * lp.iterations / lp.work
        lp.run(int(min(max(iterations, _LEAST_ITERATIONS), _MOST_ITERATIONS)), self.run.finished)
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
    improver, work = Improver(run, table), _FIRST_WORK * lp.work
    for turn in itertools.count():
        run.limits.in_parallel(*(partial(direction.advance, work) for direction in directions))
        if run.finished():
            return
        width = _NARROWEST_BEAM + int(min(work / _WORK_PER_WIDTH, _MOST_WIDENING))
        share = _EARLY_POLISH_SHARE if turn <= _RETRAININGS else _LATE_POLISH_SHARE
        improver.improve(width, share * work)
        work *= _TRAINING_GROWTH if turn < _RETRAININGS else _FINAL_GROWTH
