"""Sweep with a growing quota, and between sweeps aim the LP at where they got stuck."""

from __future__ import annotations

import itertools
import time
from dataclasses import replace
from functools import partial

from tokenswap.bounds.pair_lp import Stage
from tokenswap.bounds.table import Table, distance_table, evidence_of, mirrored
from tokenswap.heuristics.improver import Improver
from tokenswap.runtime.run import Run
from tokenswap.search.sweep.widening import Sweep
from tokenswap.search.training import SAMPLES, Training
from tokenswap.states.course import Course

_NODE_WORK = 2000  # a stored node, in the units of `PairLP.work`
_RETRAININGS = 5  # more gain nothing on random trees
_LEAST_ITERATIONS, _MOST_ITERATIONS = 600, 3000  # of a retraining: enough to move, little waste
_MOVING = Stage(1, 150)  # repeated for this share of a retraining; the rest mends
_MOVING_SHARE, _MENDING_BALANCE = 0.6, 0.1
# The first turn's work as a share of the first LP's, and its growth during and after training.
_FIRST_WORK, _TRAINING_GROWTH, _FINAL_GROWTH = 0.5, 1.1, 2.5
# Shares of a turn's work, and of its time. Late turns are long, and seldom find a better schedule.
_TRAINING_SHARE, _EARLY_POLISH_SHARE, _LATE_POLISH_SHARE = 0.5, 0.1, 0.02
_BEAM_SHARE = 0.15
_LAST_PUSH = 3  # times its quota, for a sweep so near its end that a retraining would waste it
_TURNS_TO_JUDGE = 8
_ROOM_FOR_A_TURN = 6  # times the memory that the sweeps hold


def proving_sweep(run: Run, table: Table, *, backwards: bool = False) -> Sweep:
    """Of the whole puzzle, so that its bounds are the run's."""
    evidence = replace(evidence_of(table), backwards=backwards)

    def prove(bound: int) -> None:
        run.prove(min(run.cost, bound), evidence, "search")

    sweep = Sweep(run, Course.whole(run.puzzle, table, backwards=backwards), prove)
    prove(sweep.bound)
    return sweep


class _Direction:
    def __init__(self, training: Training, table: Table) -> None:
        self.run, self.training, self.table = training.run, training, table
        self.sweep: Sweep | None = None
        self.has_retired = False

    def advance(self, work: float) -> None:
        """Start afresh under a better bound while there is one to be had, then just go on."""
        training = self.training
        if self.has_retired:
            training.beam(self.table, work)
            return
        if self.sweep is not None and training.turns < _RETRAININGS:
            self.sweep = None
            self._retrain(work)
        if self.run.finished():
            return
        if self.sweep is None:
            self.sweep = proving_sweep(self.run, self.table, backwards=training.backwards)
        self.sweep.widen(quota := work / _NODE_WORK)
        if training.turns < _RETRAININGS and self.sweep.nodes_for(self.run.budget) < quota:
            self.sweep.widen(_LAST_PUSH * quota)
        training.add(self.sweep.draw(SAMPLES, training.random)[0])

    def _retrain(self, work: float) -> None:
        training, lp = self.training, self.training.lp
        if not lp.order.has_begun:
            training.gather_cuts()
        iterations = _TRAINING_SHARE * work * lp.iterations / lp.work
        iterations = min(max(iterations, _LEAST_ITERATIONS), _MOST_ITERATIONS)
        if lp.order.is_active:
            moving = [_MOVING] * round(_MOVING_SHARE * iterations / _MOVING.iterations)
            mending = int((1 - _MOVING_SHARE) * iterations)
            training.retrain([*moving, Stage(_MENDING_BALANCE, mending, revises_cuts=False)])
        else:
            training.converge(int(iterations))
        if not self.run.finished():
            self.table = training.consistent_table() or self.table


def sweep_and_retrain(run: Run, trainings: list[Training], root: Table | None = None) -> None:
    """Until the run is finished. `root` is the first LP's best table, unless this is resumed."""
    directions = [_Direction(own, _first_table(own, root)) for own in trainings]
    work = _FIRST_WORK * min(own.lp.work for own in trainings)
    improver, first = Improver(run), max(own.turns for own in trainings)
    for turn in itertools.count(first):
        began = time.monotonic()
        run.limits.in_parallel(*(partial(direction.advance, work) for direction in directions))
        if run.finished():
            return
        seconds = [
            min(d.sweep.nodes_for(cost) for d in directions if d.sweep) * _NODE_WORK / 1e9
            for cost in (run.bound, run.budget)
        ]
        run.forecast(seconds[0])
        if turn == max(first, _TURNS_TO_JUDGE):
            run.expect_proof_in(seconds[1])
        share = _EARLY_POLISH_SHARE if turn <= _RETRAININGS else _LATE_POLISH_SHARE
        pause = share * (time.monotonic() - began)
        run.limits.in_parallel(
            *(partial(d.training.beam, d.table, _BEAM_SHARE * work) for d in directions)
        )
        improver.improve(pause)
        work *= _TRAINING_GROWTH if turn < _RETRAININGS else _FINAL_GROWTH
        _share_memory(run, directions)


def _share_memory(run: Run, directions: list[_Direction]) -> None:
    """Once there is room for only one sweep, it is the one that is nearer its end."""
    sweeps = {direction: direction.sweep for direction in directions if direction.sweep}
    held = sum(sweep.bytes for sweep in sweeps.values())
    if len(sweeps) > 1 and _ROOM_FOR_A_TURN * held > run.limits.memory_left():
        behind = max(sweeps, key=lambda d: (-sweeps[d].bound, sweeps[d].nodes_for(run.budget)))
        behind.sweep, behind.has_retired = None, True


def _first_table(training: Training, root: Table | None) -> Table:
    if root is None:
        return training.consistent_table() or distance_table(training.lp.puzzle)
    return mirrored(training.run.puzzle, root) if training.backwards else root
