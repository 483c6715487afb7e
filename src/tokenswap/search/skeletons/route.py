"""From the epoch model to an optimum. models/epochs.md says why it is exact."""

from __future__ import annotations

import threading
from functools import partial

import numpy as np

from tokenswap.algorithms.shorten import shorten
from tokenswap.bounds.phases import Phases
from tokenswap.heuristics.filling import fill
from tokenswap.heuristics.polish import polish
from tokenswap.models.formulations.epochs import Skeleton
from tokenswap.models.messages import Proved
from tokenswap.models.model import TooLarge
from tokenswap.models.skeletons import Complete, Question, find_cheapest, list_all
from tokenswap.runtime.child import Child
from tokenswap.runtime.evidence import EpochsEvidence
from tokenswap.runtime.run import Run
from tokenswap.search.skeletons.settling import Case

MOST_SKELETONS = 300
_MOST_LP = 10_000_000  # of one skeleton, over all its phases
_PATIENCE_PER_SWAP = 0.1  # pieces polished in vain before that is given up


def solve_by_skeletons(run: Run, threshold: int, backend: str = "sat") -> str | None:
    """Until the run is finished. Returns the reason if it is out of this search's reach."""
    try:
        with Child() as child:
            return _Route(run, threshold, backend, child).follow()
    except TooLarge as error:
        return str(error)


class _Route:
    def __init__(self, run: Run, threshold: int, backend: str, child: Child) -> None:
        self.run, self.threshold, self.backend, self.child = run, threshold, backend, child

    def follow(self) -> str | None:
        run, skeletons = self.run, list[Skeleton]()
        if (cheapest := self._cheapest()) is not None:
            self._fill(cheapest)
            if Case(run, self._phases(cheapest), run.bound).size > _MOST_LP and not run.finished():
                return f"the phase tables would have over {_MOST_LP:,} constraints"
        if run.is_settled or run.limits.expired():
            return None
        question = self._question(wants_proof=run.wants_proof)
        for message in self.child.call(list_all, question, run.limits):
            if isinstance(message, Complete):
                self._settle(skeletons, question.budget, message.log)
            elif len(skeletons) == MOST_SKELETONS:
                return f"over {MOST_SKELETONS} skeletons are within the budget"
            else:
                skeletons.append(message.skeleton)
        return None

    def _question(self, *, wants_proof: bool = False) -> Question:
        return Question(self.run.puzzle, self.threshold, self.run.budget, self.backend, wants_proof)

    def _phases(self, skeleton: Skeleton) -> Phases:
        return Phases(self.run.puzzle, self.threshold, skeleton)

    def _cheapest(self) -> Skeleton | None:
        found = None
        for message in self.child.call(find_cheapest, self._question(), self.run.limits):
            if isinstance(message, Proved):
                self.run.prove(message.bound, None, "epoch model")
            else:
                found = message.skeleton
        return found

    def _fill(self, skeleton: Skeleton) -> None:
        run = self.run
        for swaps in self.child.call(fill, self._phases(skeleton), run.limits):
            # Without swaps of equal colours first, which would hide pairs that swap twice.
            run.offer(shorten(run.puzzle, run.puzzle.play(swaps).useful))
        run.limits.in_parallel(*(partial(self._polish, seed) for seed in range(run.limits.workers)))

    def _polish(self, seed: int) -> None:
        run, random, failures = self.run, np.random.default_rng(seed), 0
        while failures < _PATIENCE_PER_SWAP * len(run.swaps) and not run.finished():
            cost = run.cost
            polish(run, random)
            failures = 0 if run.offer(shorten(run.puzzle, run.swaps)) < cost else failures + 1

    def _settle(self, skeletons: list[Skeleton], budget: int, log: str | None) -> None:
        """Always work on the skeleton with the least bound, which is the run's."""
        run, turn = self.run, threading.Lock()
        cases = [Case(run, self._phases(skeleton), run.bound) for skeleton in skeletons]
        idle = list(cases)

        def least() -> int:
            return min([run.cost, *(case.bound for case in cases)])

        def work() -> None:
            while least() <= run.budget and not run.finished():
                with turn:
                    case = min(idle, key=lambda case: case.bound, default=None)
                    if case is None or case.bound > run.budget:
                        return
                    idle.remove(case)
                case.advance()
                with turn:
                    idle.append(case)
                if (bound := least()) <= run.budget:
                    run.prove(bound, None, "phase tables")

        run.limits.in_parallel(*[work] * run.limits.workers)
        if least() > run.budget:
            evidence = None
            if log is not None:
                listed = [case.evidence().entry() for case in cases]
                evidence = EpochsEvidence(heavy=[self.threshold, budget], skeletons=listed, log=log)
            run.prove(run.cost, evidence, "phase tables" if cases else "epoch model")
