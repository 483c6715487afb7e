"""All the skeletons within a budget, as a queue for the dispatcher."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

from tokenswap.checker.bounds.live_phases import LivePhases
from tokenswap.engines.heavy_tokens.phase_lp import Point
from tokenswap.engines.heavy_tokens.skeleton_search import SkeletonSearch
from tokenswap.engines.heavy_tokens.tuning import KEPT_POINTS
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps
from tokenswap.runtime.certificates import EpochsCertificate
from tokenswap.runtime.dispatch import TaskQueue, dispatch
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run, State

# A cluster's tasks start afresh, and stop after so many turns. More stops raise the bound sooner.
_TASK_TURNS = (1, 4, 11, 13)


class SkeletonQueue(TaskQueue[SkeletonSearch]):
    """The skeletons to solve.

    `log`, if kept, shows that a schedule within `budget` has one of them.
    """

    def __init__(
        self, run: Run, threshold: int, cases: list[SkeletonSearch], budget: int, log: str | None
    ) -> None:
        self.run, self.threshold, self.cases = run, threshold, cases
        self.budget, self.log = budget, log
        self._idle, self._lock = list(cases), threading.Lock()
        self._turns_asked = dict.fromkeys(cases, 0)  # of a cluster
        listing = {"threshold": threshold, "budget": budget, "log": log}
        run.keep("skeletons", lambda: listing | {"cases": [case.state() for case in cases]})

    @classmethod
    def recalled(cls, run: Run, threshold: int) -> SkeletonQueue | None:
        """The queue that a checkpoint holds, if any."""
        kept, cases = run.recall("skeletons"), []
        if not kept or kept["threshold"] != threshold or (run.wants_proof and not kept["log"]):
            return None
        points = deque[Point](maxlen=KEPT_POINTS)
        for state in kept["cases"]:
            skeleton = tuple(map(tuple, state["entry"]["steps"]))
            cases.append(SkeletonSearch(run, LivePhases(run.puzzle, threshold, skeleton), points))
            cases[-1].take_over(state)
        return cls(run, threshold, cases, kept["budget"], kept["log"])

    def settle(self) -> None:
        self._report()
        dispatch(self, self.run, self.run.limits)
        self._report()

    def is_over(self) -> bool:
        return not any(case.is_open for case in self.cases) or self.run.finished()

    def take(self, workers: int, *, is_remote: bool) -> SkeletonSearch | None:
        """The skeleton with the least bound, since that is the run's bound."""
        with self._lock:
            case = min(self._idle, key=lambda case: case.bound, default=None)
            if case is None or not case.is_open:
                return None
            self._idle.remove(case)
            return case

    def give_back(self, task: SkeletonSearch) -> None:
        with self._lock:
            self._idle.append(task)
        self._report()

    def run_here(self, task: SkeletonSearch, rank: int, must_stop: Callable[[], bool]) -> None:
        task.advance()
        self.give_back(task)

    def shared(self) -> tuple[Callable[[Any], Any], Any]:
        return tuple, (self.run.puzzle, self.threshold)

    def remote_call(self, task: SkeletonSearch, workers: int) -> tuple[Callable[..., Any], Any]:
        done, run = max(self._turns_asked[task], task.turns), self.run
        turns = self._turns_asked[task] = next((n for n in _TASK_TURNS if n > done), done + 2)
        return _settle, _RemoteTask(
            task.phases.skeleton, run.swaps, turns, run.limits.seconds_left()
        )

    def record(self, task: SkeletonSearch, outcome: tuple[State, Swaps, str | None]) -> None:
        state, swaps, stopped = outcome
        self.run.offer(swaps)
        task.take_over(state)
        self.give_back(task)
        if stopped not in (None, "time limit") and task.is_open:
            self.run.limits.stop(f"{stopped}, on a worker")

    def _report(self) -> None:
        run = self.run
        bound = min([run.cost, *(case.bound for case in self.cases)])
        is_wanted = self.log is not None and (run.proves_bound or bound > run.budget)
        by = "phase tables" if self.cases else "epoch model"
        run.prove(bound, cache(self._certificate) if is_wanted else None, by)

    def _certificate(self) -> EpochsCertificate:
        heavy, listed = [self.threshold, self.budget], [c.state()["entry"] for c in self.cases]
        return EpochsCertificate(heavy=heavy, skeletons=listed, log=self.log or "")


class _RemoteTask(NamedTuple):
    skeleton: Sequence[Edge]
    swaps: Swaps
    turns: int
    seconds: float


def _settle(shared: tuple[Puzzle, int], task: _RemoteTask) -> tuple[State, Swaps, str | None]:
    run = Run(shared[0], Limits(None if math.isinf(task.seconds) else task.seconds, workers=1))
    run.offer(task.swaps)
    case = SkeletonSearch(run, LivePhases(*shared, task.skeleton))
    while case.is_open and case.turns < task.turns and not run.finished():
        case.advance()
    return case.state(), run.swaps, run.limits.stopped
