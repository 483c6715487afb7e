"""Search with a growing quota of nodes, and between searches aim the LP at where they got stuck."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import partial

from tokenswap.checker.bounds.potential import Potential
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.potentials.bounded_search.search import BoundedSearch
from tokenswap.engines.potentials.bounded_search.space import SearchSpace
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.engines.potentials.simple_potentials import (
    certificate_of,
    distance_potential,
    mirrored,
)
from tokenswap.engines.potentials.training import Training
from tokenswap.engines.potentials.tuning import BOUNDED, TRAINING, TRAINING_GROWTH
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_LEAST_ITERATIONS = 600  # of a retraining: enough to move the potential
_MOST_ITERATIONS = 3000  # beyond which fresh samples are worth more
_MOVING = Round(1, 150)  # the round that a retraining repeats
_MOVING_SHARE = 0.6  # of a retraining, for those rounds; the rest restores feasibility
_MENDING_BALANCE = 0.1  # the balance of that rest
_FINAL_GROWTH = 2.5  # the factor on a turn's work once training is over
_EARLY_ANNEALING_SHARE = 0.25  # of a turn's time, for annealing
_LATE_ANNEALING_SHARE = 0.08  # late turns are long, and seldom find a better one
_TRAINING_SHARE = 0.5  # of a turn's work, for the LP
# a search that is about to end gets this many times its quota
_LAST_PUSH = 3
_TURNS_TO_JUDGE = 8  # before the user is told of a long wait


def proving_search(run: Run, potential: Potential, *, backwards: bool = False) -> BoundedSearch:
    """A search of the whole puzzle, whose bounds become the run's."""
    space = SearchSpace.whole(run.puzzle, potential, backwards=backwards)
    certificate = replace(
        certificate_of(potential), backwards=backwards, automorphisms=space.automorphisms
    )

    def prove(bound: int) -> None:
        run.prove(min(run.cost, bound), certificate, "search")

    search = BoundedSearch(run, space, prove)
    prove(search.bound)
    return search


class _Direction:
    def __init__(self, training: Training, potential: Potential) -> None:
        self.run, self.training, self.potential = training.run, training, potential
        self.search: BoundedSearch | None = None
        self.has_retired = False

    def advance(self, work: float) -> None:
        """Take one turn: retrain and start afresh, or once training is over, go on."""
        training = self.training
        if self.has_retired:
            return
        if self.search is not None and training.turns < BOUNDED.retrainings:
            self.search = None
            self.potential = retrained(training, work) or self.potential
        if self.run.finished():
            return
        if self.search is None:
            self.search = proving_search(self.run, self.potential, backwards=training.backwards)
        self.search.widen(quota := work / BOUNDED.node_work)
        if training.turns < BOUNDED.retrainings and self.search.nodes_for(self.run.budget) < quota:
            self.search.widen(_LAST_PUSH * quota)
        training.add(self.search.draw(TRAINING.samples, training.random)[0])


def retrained(training: Training, work: float) -> Potential | None:
    """A potential aimed at the samples so far, or None if there is no new one to use."""
    lp = training.lp
    if not lp.order.has_begun:
        training.gather_cuts()
    iterations = _TRAINING_SHARE * work * lp.iterations / lp.work
    iterations = min(max(iterations, _LEAST_ITERATIONS), _MOST_ITERATIONS)
    if lp.order.is_active:
        moving = [_MOVING] * round(_MOVING_SHARE * iterations / _MOVING.iterations)
        mending = int((1 - _MOVING_SHARE) * iterations)
        training.retrain([*moving, Round(_MENDING_BALANCE, mending, revises_cuts=False)])
    else:
        training.converge(int(iterations))
    return None if training.run.finished() else training.consistent_potential()


def search_and_retrain(
    annealer: Annealer, trainings: list[Training], root: Potential | None = None
) -> None:
    """Take turns until the run is finished. `root` is the first potential, if not resumed."""
    run = annealer.run
    directions = [_Direction(own, _first_potential(own, root)) for own in trainings]
    work = BOUNDED.first_work * min(own.lp.work for own in trainings)
    first = max(own.turns for own in trainings)
    for turn in itertools.count(first):
        began = clock.now()
        run.limits.in_parallel(*(partial(direction.advance, work) for direction in directions))
        if run.finished():
            return
        seconds = [
            min(d.search.nodes_for(cost) for d in directions if d.search) * BOUNDED.node_work / 1e9
            for cost in (run.bound, run.budget)
        ]
        run.forecast(seconds[0])
        if turn == max(first, _TURNS_TO_JUDGE):
            run.expect_proof_in(seconds[1])
        share = _EARLY_ANNEALING_SHARE if turn <= BOUNDED.retrainings else _LATE_ANNEALING_SHARE
        annealer.spend(share * (clock.now() - began))
        work *= TRAINING_GROWTH if turn < BOUNDED.retrainings else _FINAL_GROWTH
        _share_memory(run, directions)


def _share_memory(run: Run, directions: list[_Direction]) -> None:
    """Once there is room for only one direction, keep the one that is nearer its end."""
    searches = {direction: direction.search for direction in directions if direction.search}
    held = sum(search.bytes for search in searches.values())
    if len(searches) > 1 and BOUNDED.room_for_a_turn * held > run.limits.memory_left():
        behind = max(
            searches, key=lambda d: (-searches[d].bound, searches[d].nodes_for(run.budget))
        )
        behind.search, behind.has_retired = None, True


def _first_potential(training: Training, root: Potential | None) -> Potential:
    if root is None:
        return training.consistent_potential() or distance_potential(training.lp.puzzle)
    return mirrored(training.run.puzzle, root) if training.backwards else root
