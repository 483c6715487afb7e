"""Exact search for distinct tokens of equal weight: swap now, or never.

If two adjacent tokens ever swap with each other in an optimal schedule, they can swap
first and trade routes until that moment, at the same cost. So either some optimal schedule
begins with their swap, or none contains it; and none contains it twice. In both branches
the pair is *closed*. docs/search.md has the full argument.

The tree is searched only once it is small. Until then we sample it, and aim the pair LP at
the samples.
"""

from __future__ import annotations

import itertools
import math
import threading
import time
from functools import partial

from tokenswap.heuristics.trading import Trader
from tokenswap.runtime.evidence import BranchEvidence
from tokenswap.search.now_or_never.attempt import Attempt
from tokenswap.search.now_or_never.frontier import Frontier
from tokenswap.search.now_or_never.tree import PairTree, Survey
from tokenswap.search.training import Training
from tokenswap.search.tuning import BRANCH, TRAINING


class _Direction:
    def __init__(self, training: Training) -> None:
        self.run, self.training, self.lp = training.run, training, training.lp
        self._new_tree()

    def _new_tree(self) -> None:
        alpha, beta, cuts = self.lp.shares(BRANCH.least_cut)
        shares = BranchEvidence(
            backwards=self.training.backwards, alpha=alpha, beta=beta,
            cuts=cuts if len(cuts) else None, scale=round(self.lp.resolution * BRANCH.spare_scale),
        )  # fmt: skip
        self.tree = PairTree(self.lp.puzzle, shares)
        self._surveyed: tuple[int, Survey] | None = None

    def survey(self) -> Survey:
        """Of the tree that would raise the bound by one step."""
        if self._surveyed is None or self._surveyed[0] != self.run.bound:
            self._surveyed = (bound := self.run.bound), self.survey_at(bound)
        return self._surveyed[1]

    def survey_at(self, budget: int) -> Survey:
        width = min(
            BRANCH.survey_width + BRANCH.wider_each_turn * self.training.turns, BRANCH.widest_survey
        )
        survey = self.tree.survey(budget, width, self.training.random, self.run.finished)
        if survey.found is not None:
            self.run.offer(survey.found[::-1] if self.training.backwards else survey.found)
        return survey

    def retrain(self) -> None:
        training = self.training
        if not self.lp.order.has_begun:
            training.gather_cuts()
        elif (survey := self.survey()).weights:
            training.add(*survey.draw(TRAINING.samples, training.random))
            training.retrain(BRANCH.retraining)
        if not self.run.finished():
            self._new_tree()
            self.survey()

    def attempt(self, expected: float) -> Attempt:
        return Attempt(self.run, self.tree, self.run.bound, expected, Frontier())


def probe(training: Training) -> None:
    """Under the first table, which is enough for most small instances."""
    direction, quota = (
        _Direction(training),
        BRANCH.probe_share * training.lp.work / BRANCH.node_work,
    )
    while not training.run.finished() and direction.attempt(quota).settle(quota):
        pass
    training.run.keep("attempt", {})


def branch_and_bound(trader: Trader, trainings: list[Training]) -> None:
    """Train and search by turns, until the run is finished."""
    _Turns(trader, trainings).take()


class _Turns:
    def __init__(self, trader: Trader, trainings: list[Training]) -> None:
        self.run, self.directions = trader.run, [_Direction(training) for training in trainings]
        self._trader, self._attempt = trader, Attempt.recalled(self.run)
        self._turn = max(training.turns for training in trainings)

    def take(self) -> None:
        run = self.run
        if self._turn or self._attempt:
            self._search()
        for taken in itertools.count(1):
            if run.finished():
                return
            self._turn, began = self._turn + 1, time.monotonic()
            self._train()
            self._search()
            share = BRANCH.trading_share / (1 + self._turn / BRANCH.turns_to_halve)
            self._trader.spend(share * (time.monotonic() - began))
            if taken == BRANCH.turns_to_judge and not run.finished():
                nodes = self._best().survey_at(run.budget).nodes
                run.expect_proof_in(self._seconds(nodes / BRANCH.gain_to_come))

    def _best(self) -> _Direction:
        return min(self.directions, key=lambda direction: direction.survey().nodes)

    def _hands(self) -> int:
        return (self.run.cluster.threads() if self.run.cluster else 0) or self.run.limits.workers

    def _seconds(self, nodes: float) -> float:
        return nodes * BRANCH.node_work / 1e9 / self._hands()

    def _train(self) -> None:
        """Workers without a direction look for schedules meanwhile."""
        most = math.inf
        if self._turn > BRANCH.catch_up_turns and self._turn % BRANCH.catch_up_turns:
            most = BRANCH.behind * self._best().survey().nodes
        due = [d for d in self.directions if math.isinf(most) or d.survey().nodes <= most]
        ended = [threading.Event() for _ in due]

        def train(direction: _Direction, end: threading.Event) -> None:
            try:
                direction.retrain()
            finally:
                end.set()

        improve = partial(self._trader.until, lambda: all(end.is_set() for end in ended))
        tasks = [partial(train, *pair) for pair in zip(due, ended, strict=True)]
        self.run.limits.in_parallel(*tasks, *[improve] * (self.run.limits.workers - len(due)))

    def _search(self) -> None:
        """Settle each next bound whose tree is affordable by now."""
        run, work = self.run, max(direction.lp.work for direction in self.directions)
        share = BRANCH.search_share * (1 + self._turn / BRANCH.turns_per_share)
        affordable = share * self._hands() * work / BRANCH.node_work
        while not run.finished():
            best, aside = self._best(), self._attempt
            nodes = best.survey().nodes
            if run.finished():
                return
            # A survey is too rough to give up work for, unless it promises a great deal less.
            if aside and aside.budget == run.bound and aside.nodes_left < BRANCH.overrun * nodes:
                if aside.nodes_left > BRANCH.overrun * affordable:
                    run.forecast(self._seconds(aside.nodes_left))
                    return
                self._attempt = aside
            elif nodes > affordable:
                run.forecast(self._seconds(nodes))
                return
            else:
                self._attempt = best.attempt(nodes)
            if not self._attempt.settle(BRANCH.overrun * affordable):
                return
