"""From the epoch model to an optimum. models/epochs.md says why it is exact."""

from __future__ import annotations

import time
from collections import deque

from tokenswap.algorithms.shorten import shorten
from tokenswap.bounds.live_phases import LivePhases
from tokenswap.bounds.phase_lp import Point
from tokenswap.bounds.phases import Phases
from tokenswap.heuristics.filling import fill
from tokenswap.heuristics.trading import Trader
from tokenswap.models.formulations.epochs import Skeleton
from tokenswap.models.messages import Found, Proved
from tokenswap.models.model import TooLarge
from tokenswap.models.skeletons import Complete, Listed, Question, find_cheapest, list_all
from tokenswap.problem.puzzle import Swaps
from tokenswap.processes.child import Child, Send
from tokenswap.runtime.run import Run
from tokenswap.search.skeletons.cases import Cases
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
        self._trader, self._cases = Trader(run), dict[Skeleton, Case]()
        self._points = deque[Point](maxlen=SKELETONS.kept_points)

    def follow(self) -> str | None:
        run = self.run
        if (cases := Cases.recalled(run, self.threshold)) is not None:
            cases.settle()
        else:
            self._first_schedules()
        # Again if a schedule meets a bound without evidence. The next list is then empty.
        while not run.is_settled and not run.limits.expired():
            if reason := self._list_and_settle():
                return reason
            if self.backend != "sat":  # which alone has evidence
                break
        return None

    def _list_and_settle(self) -> str | None:
        run, listed = self.run, list[Case]()
        question = self._question(wants_proof=run.wants_proof)
        for message in self.child.call(list_all, question, run.limits):
            if isinstance(message, Complete):
                listed.sort(key=lambda case: sorted(set(case.phases.skeleton)))  # alike together
                Cases(run, self.threshold, listed, question.budget, message.log).settle()
            elif len(listed) == MOST_SKELETONS:
                return f"over {MOST_SKELETONS} skeletons are within the budget"
            elif (case := self._case(message.skeleton)) is None:
                return f"the phase tables would have over {_MOST_LP:,} constraints"
            else:
                listed.append(case)
        return None

    def _question(self, *, wants_proof: bool = False) -> Question:
        run, is_logged = self.run, wants_proof and self.backend == "sat"
        return Question(run.puzzle, self.threshold, run.budget, self.backend, is_logged)

    def _case(self, skeleton: Skeleton) -> Case | None:
        if skeleton not in self._cases:
            if size_of(phases := LivePhases(self.run.puzzle, self.threshold, skeleton)) > _MOST_LP:
                return None
            self._cases[skeleton] = Case(self.run, phases, self._points)
        return self._cases[skeleton]

    def _first_schedules(self) -> None:
        run, question = self.run, self._question(wants_proof=self.run.proves_bound)
        for message in self.child.call(_fill_cheapest, question, run.limits):
            if isinstance(message, Proved):
                run.prove(message.bound, message.evidence, "epoch model")
            elif isinstance(message, Listed):
                self._case(message.skeleton)
            else:
                run.offer(message.swaps)
                self._anneal(message.swaps, run.limits.workers - 1)  # the child has one
        waiting = iter(sorted(self._cases.values(), key=lambda case: size_of(case.phases)))

        def take_first_turns() -> None:
            while not run.finished() and (case := next(waiting, None)):
                if case.is_open:
                    case.advance()

        run.limits.in_parallel(*[take_first_turns] * run.limits.workers)

    def _anneal(self, swaps: Swaps, workers: int) -> None:
        if workers:
            self._trader.cool(
                self._trader.seconds_for(SKELETONS.trading_moves), lambda: workers, swaps=swaps
            )
