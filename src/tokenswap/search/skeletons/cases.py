"""All the skeletons within a budget, settled by threads or on a cluster."""

from __future__ import annotations

import math
import threading
from collections import deque
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from tokenswap.bounds.live_phases import LivePhases
from tokenswap.bounds.phase_lp import Point
from tokenswap.cluster.connection import Cluster
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps
from tokenswap.runtime.evidence import EpochsEvidence
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run, State
from tokenswap.search.skeletons.settling import Case
from tokenswap.search.tuning import SKELETONS


class Cases:
    """`log` shows that a schedule within `budget` has one of these skeletons, if it was kept."""

    def __init__(
        self, run: Run, threshold: int, cases: list[Case], budget: int, log: str | None
    ) -> None:
        self.run, self.threshold, self.cases = run, threshold, cases
        self.budget, self.log = budget, log
        self._idle, self._turn = list(cases), threading.Lock()
        listing = {"threshold": threshold, "budget": budget, "log": log}
        run.keep("skeletons", lambda: listing | {"cases": [case.state() for case in cases]})

    @classmethod
    def recalled(cls, run: Run, threshold: int) -> Cases | None:
        """From a checkpoint."""
        kept, cases = run.recall("skeletons"), []
        if not kept or kept["threshold"] != threshold or (run.wants_proof and not kept["log"]):
            return None
        points = deque[Point](maxlen=SKELETONS.kept_points)
        for state in kept["cases"]:
            skeleton = tuple(map(tuple, state["entry"]["steps"]))
            cases.append(Case(run, LivePhases(run.puzzle, threshold, skeleton), points))
            cases[-1].take_over(state)
        return cls(run, threshold, cases, kept["budget"], kept["log"])

    def settle(self) -> None:
        """Always work on the skeleton with the least bound, which is the run's."""
        run = self.run
        self._report()
        while self._goes_on():
            if run.cluster is None or not run.cluster.has_workers(run.announce):
                run.limits.in_parallel(*[self._on_thread] * run.limits.workers)
                continue
            with run.outliving_cluster():
                self._on_cluster(run.cluster)
            self._idle = list(self.cases)
        self._report()

    def _goes_on(self) -> bool:
        return any(case.is_open for case in self.cases) and not self.run.finished()

    def _take(self) -> Case | None:
        with self._turn:
            case = min(self._idle, key=lambda case: case.bound, default=None)
            if case is None or not case.is_open:
                return None
            self._idle.remove(case)
            return case

    def _give_back(self, case: Case) -> None:
        with self._turn:
            self._idle.append(case)
        self._report()

    def _report(self) -> None:
        run = self.run
        bound = min([run.cost, *(case.bound for case in self.cases)])
        is_wanted = self.log is not None and (run.proves_bound or bound > run.budget)
        by = "phase tables" if self.cases else "epoch model"
        run.prove(bound, cache(self._evidence) if is_wanted else None, by)

    def _evidence(self) -> EpochsEvidence:
        heavy, listed = [self.threshold, self.budget], [c.state()["entry"] for c in self.cases]
        return EpochsEvidence(heavy=heavy, skeletons=listed, log=self.log or "")

    def _on_thread(self) -> None:
        run = self.run
        while self._goes_on() and not (run.cluster and run.cluster.threads()):
            if (case := self._take()) is None:
                return
            case.advance()
            self._give_back(case)

    def _on_cluster(self, cluster: Cluster) -> None:
        """A task holds no state, so Dask can run that of a lost worker again."""
        run, asked = self.run, [0] * len(self.cases)
        with cluster.sharing(tuple, (run.puzzle, self.threshold)) as tasks:
            while self._goes_on() and (hands := cluster.threads()):
                while len(tasks) < hands and (case := self._take()):
                    at = self.cases.index(case)
                    done = max(asked[at], case.turns)
                    asked[at] = next((n for n in SKELETONS.task_turns if n > done), done + 2)
                    seconds = run.limits.seconds_left()
                    tasks.submit(
                        at, _settle, _Task(case.phases.skeleton, run.swaps, asked[at], seconds)
                    )
                for at, (state, swaps, stopped) in tasks.ended():
                    run.offer(swaps)
                    self.cases[at].take_over(state)
                    self._give_back(self.cases[at])
                    if stopped not in (None, "time limit") and self.cases[at].is_open:
                        run.limits.stop(f"{stopped}, on a worker")


class _Task(NamedTuple):
    skeleton: Sequence[Edge]
    swaps: Swaps
    turns: int
    seconds: float


def _settle(shared: tuple[Puzzle, int], task: _Task) -> tuple[State, Swaps, str | None]:
    run = Run(shared[0], Limits(None if math.isinf(task.seconds) else task.seconds, workers=1))
    run.offer(task.swaps)
    case = Case(run, LivePhases(*shared, task.skeleton))
    while case.is_open and case.turns < task.turns and not run.finished():
        case.advance()
    return case.state(), run.swaps, run.limits.stopped
