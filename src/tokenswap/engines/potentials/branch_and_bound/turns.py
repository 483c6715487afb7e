"""Train the LP and search the tree by turns.

A tree is searched only once its estimated size is affordable. Until then we sample its nodes, and
aim the pair LP at the samples, which makes the next tree smaller.
"""

from __future__ import annotations

import itertools
import math
import threading
from functools import partial
from statistics import geometric_mean

from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.potentials.branch_and_bound.aimed_tree import AimedTree
from tokenswap.engines.potentials.branch_and_bound.attempt import Attempt
from tokenswap.engines.potentials.branch_and_bound.cube_and_conquer import (
    CubeAttempt,
    best_split,
    most_pieces,
)
from tokenswap.engines.potentials.branch_and_bound.frontier import Frontier
from tokenswap.engines.potentials.training import Training
from tokenswap.engines.potentials.tuning import BRANCH
from tokenswap.runtime import clock

_TURNS_PER_SHARE = 20  # a search may cost the training's work once more for each so many turns
_TURNS_TO_STALL = 12  # at one bound, before the estimates' trend can be told from their noise
_LEAST_GAIN = 1.5  # the factor on the tree's size from doubling the turns; with less it has stalled
_STALLED_SHARE = 6  # a search may then cost this many times as much
_ANNEALING_SHARE = 0.25  # of a turn's time; with the optimum in hand, no tree need find it
_TURNS_TO_HALVE = 3  # after which that share has halved, since a better schedule grows unlikely
_HOPELESS = 10  # times the time left, that the next bound would take even after more training
_GAIN_POWER = 2  # a tree shrinks with about this power of the time spent on training
_HOPELESS_SHARE = 1.5  # of a turn's time, for annealing, in that case
_WIDE_GAP = 3  # steps from the bound to the cost; with fewer, a cheaper schedule is unlikely
_BEHIND = 30  # a direction whose tree is this much larger trains less
_CATCH_UP_TURNS = 4  # it then trains once in so many
_TURNS_TO_JUDGE = 12  # before the user is told of a long wait; fewer give false alarms
_GAIN_TO_COME = 30  # the factor by which further training is assumed to shrink the tree


def probe(training: Training) -> None:
    """Search briefly under the first potential, which is enough for most small instances."""
    run, tree = training.run, AimedTree(training).tree
    quota = BRANCH.probe_share * training.lp.work / BRANCH.node_work
    while not run.finished() and Attempt(run, tree, run.bound, quota, Frontier()).settle(quota):
        pass
    run.keep("attempt", {})


def branch_and_bound(annealer: Annealer, trainings: list[Training]) -> None:
    """Train and search by turns, until the run is finished."""
    _Turns(annealer, trainings).take()


class _Turns:
    def __init__(self, annealer: Annealer, trainings: list[Training]) -> None:
        self.run, self._annealer = annealer.run, annealer
        self.directions = [AimedTree(training) for training in trainings]
        self._attempt: Attempt | CubeAttempt | None
        if "pieces" in (state := self.run.recall("attempt") or {}):
            self._attempt = CubeAttempt.recalled(self.directions, state)
        else:
            self._attempt = Attempt.recalled(self.run)
        self._sizes: dict[int, list[float]] = {}  # by bound, the best estimate after each turn
        self._turn = max(training.turns for training in trainings)

    def take(self) -> None:
        run = self.run
        if self._turn or self._attempt:
            self._search()
        for taken in itertools.count(1):
            if run.finished():
                return
            self._turn, began = self._turn + 1, clock.now()
            self._train()
            self._sizes.setdefault(run.bound, []).append(1 + self._best().estimate().nodes)
            self._search()
            self._annealer.spend(self._annealing_share() * (clock.now() - began))
            if taken == _TURNS_TO_JUDGE and not run.finished():
                nodes = self._best().estimate_at(run.budget).nodes
                run.expect_proof_in(self._seconds(nodes / _GAIN_TO_COME))

    def _annealing_share(self) -> float:
        """It falls as the turns go on, unless the time left is too short to raise the bound."""
        run, needed = self.run, self.run.next_bound_seconds or 0
        left, spent = run.limits.seconds_left(), clock.now() - run.limits.started
        is_wide = run.cost - run.bound >= _WIDE_GAP * run.step
        if is_wide and needed > _HOPELESS * left * (1 + left / spent) ** _GAIN_POWER:
            return _HOPELESS_SHARE
        return _ANNEALING_SHARE / (1 + self._turn / _TURNS_TO_HALVE)

    def _best(self) -> AimedTree:
        return min(self.directions, key=lambda direction: direction.estimate().nodes)

    def _workers(self) -> int:
        return (self.run.cluster.threads() if self.run.cluster else 0) or self.run.limits.workers

    def _seconds(self, nodes: float) -> float:
        return nodes * BRANCH.node_work / 1e9 / self._workers()

    def _train(self) -> None:
        """Retrain each direction on a worker. The other workers anneal meanwhile."""
        most = math.inf
        if self._turn > _CATCH_UP_TURNS and self._turn % _CATCH_UP_TURNS:
            most = _BEHIND * self._best().estimate().nodes
        due = [d for d in self.directions if math.isinf(most) or d.estimate().nodes <= most]
        ended = [threading.Event() for _ in due]

        def train(direction: AimedTree, end: threading.Event) -> None:
            try:
                direction.retrain()
            finally:
                end.set()

        improve = partial(self._annealer.until, lambda: all(end.is_set() for end in ended))
        tasks = [partial(train, *pair) for pair in zip(due, ended, strict=True)]
        self.run.limits.in_parallel(*tasks, *[improve] * (self.run.limits.workers - len(due)))

    def _has_stalled(self) -> bool:
        """Whether the last quarter of the turns at this bound is little better than the second."""
        sizes = self._sizes.get(self.run.bound, [])
        if (count := len(sizes)) < _TURNS_TO_STALL:
            return False
        earlier, later = sizes[count // 4 : count // 2], sizes[3 * count // 4 :]
        return geometric_mean(earlier) < _LEAST_GAIN * geometric_mean(later)

    def _affordable_nodes(self) -> float:
        work = max(direction.lp.work for direction in self.directions)
        share = BRANCH.search_share * (1 + self._turn / _TURNS_PER_SHARE)
        share *= _STALLED_SHARE if self._has_stalled() else 1
        return share * self._workers() * work / BRANCH.node_work

    def _search(self) -> None:
        """Settle each next bound whose tree is affordable by now."""
        run = self.run
        while not run.finished():
            best, aside, affordable = self._best(), self._attempt, self._affordable_nodes()
            pieces, nodes = best_split(best, best.estimate().nodes, most_pieces(best))
            if run.finished():
                return
            # An estimate is too rough to give up work for, unless it promises a great deal less.
            if aside and aside.budget == run.bound and aside.nodes_left < BRANCH.overrun * nodes:
                if aside.nodes_left > BRANCH.overrun * affordable:
                    run.forecast(self._seconds(aside.nodes_left))
                    return
                self._attempt = aside
            elif nodes > affordable:
                run.forecast(self._seconds(nodes))
                return
            elif pieces > 1:
                self._attempt = CubeAttempt.begun(best)
            else:
                self._attempt = Attempt(run, best.tree, run.bound, nodes, Frontier())
            if not self._attempt.settle(BRANCH.overrun * affordable):
                return
