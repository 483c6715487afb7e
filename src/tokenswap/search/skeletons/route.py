"""From the epoch model to an optimum. models/epochs.md says why it is exact."""

from __future__ import annotations

import threading
import time
from functools import cache

from tokenswap.algorithms.shorten import shorten
from tokenswap.bounds.phases import Phases
from tokenswap.heuristics.filling import fill
from tokenswap.heuristics.trading import Trader
from tokenswap.models.formulations.epochs import Skeleton
from tokenswap.models.messages import Found, Proved
from tokenswap.models.model import TooLarge
from tokenswap.models.skeletons import Complete, Listed, Question, find_cheapest, list_all
from tokenswap.problem.puzzle import Swaps
from tokenswap.processes.child import Child, Send
from tokenswap.runtime.evidence import EpochsEvidence
from tokenswap.runtime.run import Run
from tokenswap.search.skeletons.settling import Case, size_of
from tokenswap.search.tuning import SKELETONS

MOST_SKELETONS = 300
_MOST_LP = 10_000_000  # of one skeleton, over all its phases


def solve_by_skeletons(run: Run, threshold: int, backend: str = "sat") -> str | None:
    """Until the run is finished. Returns the reason if it is out of this search's reach."""
    try:
        with Child() as child:
            return _Route(run, threshold, backend, child).follow()
    except TooLarge as error:
        return str(error)


def _fill_cheapest(question: Question, send: Send[Proved | Listed | Found]) -> None:
    """In the child: the cheapest skeletons, each filled unless that has grown too slow."""
    puzzle, seconds = question.puzzle, 0.0

    def pass_on(message: Proved | Listed) -> None:
        nonlocal seconds
        if isinstance(message, Listed) and seconds < SKELETONS.filling_seconds:
            began = time.monotonic()
            swaps = fill(Phases(puzzle, question.threshold, message.skeleton))
            # Without swaps of equal colours first, which would hide pairs that swap twice.
            send(Found(shorten(puzzle, puzzle.play(swaps).useful)))
            seconds += time.monotonic() - began
        send(message)

    find_cheapest(question, pass_on)


class _Route:
    def __init__(self, run: Run, threshold: int, backend: str, child: Child) -> None:
        self.run, self.threshold, self.backend, self.child = run, threshold, backend, child
        self._trader = Trader(run)

    def follow(self) -> str | None:
        run, skeletons = self.run, list[Skeleton]()
        kept = run.recall("skeletons")
        if kept and kept["threshold"] == self.threshold and (kept["log"] or not run.wants_proof):
            cases = [Case.recalled(run, self.threshold, state) for state in kept["cases"]]
            self._settle(cases, kept["budget"], kept["log"])
            return None
        self._first_schedules()
        if run.is_settled or run.limits.expired():
            return None
        question = self._question(wants_proof=run.wants_proof)
        for message in self.child.call(list_all, question, run.limits):
            if isinstance(message, Complete):
                cases = [Case(run, self._phases(skeleton), 0) for skeleton in skeletons]
                self._settle(cases, question.budget, message.log)
            elif len(skeletons) == MOST_SKELETONS:
                return f"over {MOST_SKELETONS} skeletons are within the budget"
            elif size_of(self._phases(message.skeleton)) > _MOST_LP:
                return f"the phase tables would have over {_MOST_LP:,} constraints"
            else:
                skeletons.append(message.skeleton)
        return None

    def _question(self, *, wants_proof: bool = False) -> Question:
        run, is_logged = self.run, wants_proof and self.backend == "sat"
        return Question(run.puzzle, self.threshold, run.budget, self.backend, is_logged)

    def _phases(self, skeleton: Skeleton) -> Phases:
        return Phases(self.run.puzzle, self.threshold, skeleton)

    def _first_schedules(self) -> None:
        run, beamed = self.run, list[Phases]()
        question = self._question(wants_proof=run.proves_bound)
        for message in self.child.call(_fill_cheapest, question, run.limits):
            if isinstance(message, Proved):
                run.prove(message.bound, message.evidence, "epoch model")
            elif isinstance(message, Listed):
                beamed.append(self._phases(message.skeleton))
            else:
                run.offer(message.swaps)
                self._anneal(message.swaps, run.limits.workers - 1)  # the child has one
        waiting = iter(
            sorted((p for p in beamed if size_of(p) in SKELETONS.beamed_first), key=size_of)
        )

        def beam() -> None:
            while not run.finished() and (phases := next(waiting, None)):
                Case(run, phases, 0).look_for_schedule()

        run.limits.in_parallel(*[beam] * run.limits.workers)
        self._anneal(run.swaps, run.limits.workers)

    def _anneal(self, swaps: Swaps, workers: int) -> None:
        if workers:
            self._trader.cool(
                self._trader.seconds_for(SKELETONS.trading_moves), lambda: workers, swaps=swaps
            )

    def _settle(self, cases: list[Case], budget: int, log: str | None) -> None:
        """Always work on the skeleton with the least bound, which is the run's."""
        run, turn = self.run, threading.Lock()
        idle, listing = list(cases), {"threshold": self.threshold, "budget": budget, "log": log}
        run.keep("skeletons", lambda: listing | {"cases": [case.state() for case in cases]})

        def least() -> int:
            return min([run.cost, *(case.bound for case in cases)])

        def evidence() -> EpochsEvidence:
            listed = [case.entry() for case in cases]
            return EpochsEvidence(heavy=[self.threshold, budget], skeletons=listed, log=log or "")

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
                    is_wanted = run.proves_bound and log is not None
                    run.prove(bound, cache(evidence) if is_wanted else None, "phase tables")

        run.limits.in_parallel(*[work] * run.limits.workers)
        if least() > run.budget:
            by = "phase tables" if cases else "epoch model"
            run.prove(run.cost, None if log is None else evidence(), by)
