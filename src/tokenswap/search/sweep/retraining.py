"""Sweep with a growing quota, and between sweeps aim the LP at where they got stuck."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import partial

import numpy as np

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.table import Table, evidence_of, fits, mirrored
from tokenswap.heuristics.polish import Improver
from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.run import Run
from tokenswap.search.sweep.widening import Sweep
from tokenswap.states.course import Course

_NODE_WORK = 2000  # a stored node, in the units of `PairLP.work`
_RETRAININGS = 11  # more gain nothing on random trees
_SAMPLES = 1000  # drawn from each sweep
_LEAST_ITERATIONS, _MOST_ITERATIONS = 600, 3000  # of a retraining: enough to move, little waste
# The first turn's work as a share of the first LP's, and its growth during and after training.
_FIRST_WORK, _TRAINING_GROWTH, _FINAL_GROWTH = 0.5, 1.4, 2.5
# Shares of a turn's work. Late turns are long, and seldom find a better schedule.
_TRAINING_SHARE, _EARLY_POLISH_SHARE, _LATE_POLISH_SHARE = 0.5, 0.25, 0.04
_WORK_PER_WIDTH, _NARROWEST_BEAM, _MOST_WIDENING = 1e6, 100, 10_000


def proving_sweep(run: Run, table: Table, *, backwards: bool = False) -> Sweep:
    """Of the whole puzzle, so that its bounds are the run's."""
    evidence = replace(evidence_of(table), backwards=backwards)

    def prove(bound: int) -> None:
        run.prove(min(run.cost, bound), evidence, "search")

    sweep = Sweep(run, Course.whole(run.puzzle, table, backwards=backwards), prove)
    prove(sweep.bound)
    return sweep


class _Direction:
    """The sweep from the start, or from the target. One can be far smaller than the other."""

    def __init__(self, run: Run, lp: PairLP, table: Table, *, backwards: bool) -> None:
        self.run, self.lp, self.table, self.backwards = run, lp, table, backwards
        self._random = np.random.default_rng(backwards)
        self._samples: list[Ints] = []
        self._sweep: Sweep | None = None

    def advance(self, work: float) -> None:
        """Start afresh under a better bound while there is one to be had, then just go on."""
        if self._sweep is not None and len(self._samples) < _RETRAININGS:
            self._sweep = None
            self._retrain(work)
        if self.run.finished():
            return
        if self._sweep is None:
            self._sweep = proving_sweep(self.run, self.table, backwards=self.backwards)
        self._sweep.widen(work / _NODE_WORK)
        self._samples.append(self._sweep.draw(_SAMPLES, self._random)[0])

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
    if run.limits.workers > 1:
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
