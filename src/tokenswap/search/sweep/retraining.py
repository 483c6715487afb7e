"""Sweep with a growing quota, and between sweeps aim the LP at where they got stuck."""

from __future__ import annotations

import itertools
import time
from dataclasses import replace
from functools import partial

from tokenswap.bounds.table import Table, distance_table, evidence_of, mirrored
from tokenswap.bounds.tuning import Stage
from tokenswap.heuristics.trading import Trader
from tokenswap.runtime.run import Run
from tokenswap.search.sweep.widening import Sweep
from tokenswap.search.training import Training
from tokenswap.search.tuning import SWEEP, TRAINING
from tokenswap.states.course import Course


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
            return
        if self.sweep is not None and training.turns < SWEEP.retrainings:
            self.sweep = None
            self.table = retrained(training, work) or self.table
        if self.run.finished():
            return
        if self.sweep is None:
            self.sweep = proving_sweep(self.run, self.table, backwards=training.backwards)
        self.sweep.widen(quota := work / SWEEP.node_work)
        if training.turns < SWEEP.retrainings and self.sweep.nodes_for(self.run.budget) < quota:
            self.sweep.widen(SWEEP.last_push * quota)
        training.add(self.sweep.draw(TRAINING.samples, training.random)[0])


def retrained(training: Training, work: float) -> Table | None:
    """Aimed at the samples so far. None if there is no new table to use."""
    lp = training.lp
    if not lp.order.has_begun:
        training.gather_cuts()
    iterations = SWEEP.training_share * work * lp.iterations / lp.work
    iterations = min(max(iterations, SWEEP.least_iterations), SWEEP.most_iterations)
    if lp.order.is_active:
        moving = [SWEEP.moving] * round(SWEEP.moving_share * iterations / SWEEP.moving.iterations)
        mending = int((1 - SWEEP.moving_share) * iterations)
        training.retrain([*moving, Stage(SWEEP.mending_balance, mending, revises_cuts=False)])
    else:
        training.converge(int(iterations))
    return None if training.run.finished() else training.consistent_table()


def sweep_and_retrain(trader: Trader, trainings: list[Training], root: Table | None = None) -> None:
    """Until the run is finished. `root` is the first LP's best table, unless this is resumed."""
    run = trader.run
    directions = [_Direction(own, _first_table(own, root)) for own in trainings]
    work = SWEEP.first_work * min(own.lp.work for own in trainings)
    first = max(own.turns for own in trainings)
    for turn in itertools.count(first):
        began = time.monotonic()
        run.limits.in_parallel(*(partial(direction.advance, work) for direction in directions))
        if run.finished():
            return
        seconds = [
            min(d.sweep.nodes_for(cost) for d in directions if d.sweep) * SWEEP.node_work / 1e9
            for cost in (run.bound, run.budget)
        ]
        run.forecast(seconds[0])
        if turn == max(first, SWEEP.turns_to_judge):
            run.expect_proof_in(seconds[1])
        share = SWEEP.early_trading_share if turn <= SWEEP.retrainings else SWEEP.late_trading_share
        trader.spend(share * (time.monotonic() - began))
        work *= SWEEP.training_growth if turn < SWEEP.retrainings else SWEEP.final_growth
        _share_memory(run, directions)


def _share_memory(run: Run, directions: list[_Direction]) -> None:
    """Once there is room for only one sweep, it is the one that is nearer its end."""
    sweeps = {direction: direction.sweep for direction in directions if direction.sweep}
    held = sum(sweep.bytes for sweep in sweeps.values())
    if len(sweeps) > 1 and SWEEP.room_for_a_turn * held > run.limits.memory_left():
        behind = max(sweeps, key=lambda d: (-sweeps[d].bound, sweeps[d].nodes_for(run.budget)))
        behind.sweep, behind.has_retired = None, True


def _first_table(training: Training, root: Table | None) -> Table:
    if root is None:
        return training.consistent_table() or distance_table(training.lp.puzzle)
    return mirrored(training.run.puzzle, root) if training.backwards else root
