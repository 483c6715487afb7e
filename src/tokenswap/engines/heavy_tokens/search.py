"""From the epoch model to an optimum. models/epochs.md says why it is exact."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from tokenswap.algorithms.shorten import shorten
from tokenswap.checker.bounds.live_phases import LivePhases
from tokenswap.checker.bounds.phases import Phases
from tokenswap.checker.encodings.epochs import Skeleton
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.heavy_tokens.filling import fill
from tokenswap.engines.heavy_tokens.listing import (
    Complete,
    Listed,
    find_cheapest,
    list_all,
)
from tokenswap.engines.heavy_tokens.phase_lp import Point
from tokenswap.engines.heavy_tokens.skeleton_queue import SkeletonQueue
from tokenswap.engines.heavy_tokens.skeleton_search import SkeletonSearch, size_of
from tokenswap.engines.heavy_tokens.tuning import ANNEALING_MOVES, KEPT_POINTS
from tokenswap.engines.sat.driver import ModelSearch
from tokenswap.engines.sat.incumbent import Found, Incumbent
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.child import Child
from tokenswap.runtime.run import Run

_FILLING_SECONDS = 15  # for first schedules; a cheaper schedule leaves fewer skeletons

MOST_SKELETONS = 300
_MOST_LP = 10_000_000  # of one skeleton, over all its phases


def solve_by_skeletons(run: Run, threshold: int, backend: str = "sat") -> str | None:
    """Work until the run is finished. Returns the reason if the puzzle is out of reach."""
    try:
        with Child() as child:
            return _Decomposition(run, threshold, backend, child).follow()
    except TooLarge as error:
        return str(error)


def _fill_cheapest(incumbent: Incumbent, threshold: int, backend: str) -> None:
    """List the cheapest skeletons, each with a schedule until making those has taken too long."""
    puzzle, seconds = incumbent.puzzle, 0.0
    for skeleton in find_cheapest(incumbent, threshold, backend):
        if seconds < _FILLING_SECONDS:
            began = clock.now()
            swaps = fill(Phases(puzzle, threshold, skeleton))
            # Swaps of equal colours go first, since they would hide pairs that swap twice.
            incumbent.send(Found(shorten(puzzle, puzzle.play(swaps).useful)))
            seconds += clock.now() - began
        incumbent.send(Listed(skeleton))


class _Decomposition:
    def __init__(self, run: Run, threshold: int, backend: str, child: Child) -> None:
        self.run, self.threshold, self.backend, self.child = run, threshold, backend, child
        self._annealer, self._cases = Annealer(run), dict[Skeleton, SkeletonSearch]()
        self._points = deque[Point](maxlen=KEPT_POINTS)

    def follow(self) -> str | None:
        run = self.run
        if (cases := SkeletonQueue.recalled(run, self.threshold)) is not None:
            cases.settle()
        else:
            self._first_schedules()
        # A schedule may meet a bound that has no certificate. The next list is then empty, and is
        # one.
        while not run.is_settled and not run.limits.expired():
            if reason := self._list_and_settle():
                return reason
            if self.backend != "sat":  # only `sat` gives certificates
                break
        return None

    def _list_and_settle(self) -> str | None:
        run, listed = self.run, list[SkeletonSearch]()
        for message in self._messages(list_all):
            if isinstance(message, Complete):
                # Similar skeletons follow each other, for warm starts.
                listed.sort(key=lambda case: sorted(set(case.phases.skeleton)))
                SkeletonQueue(run, self.threshold, listed, message.budget, message.log).settle()
            elif len(listed) == MOST_SKELETONS:
                return f"over {MOST_SKELETONS} skeletons are within the budget"
            elif (case := self._case(message.skeleton)) is None:
                return f"the phases' LP would have over {_MOST_LP:,} constraints"
            else:
                listed.append(case)
        return None

    def _messages(self, function: Callable[..., None]) -> Iterator[Any]:
        search = partial(function, threshold=self.threshold, backend=self.backend)
        model = ModelSearch("epoch model", search, self.backend == "sat")
        return model.messages(self.run, self.run.limits, self.child)

    def _case(self, skeleton: Skeleton) -> SkeletonSearch | None:
        if skeleton not in self._cases:
            if size_of(phases := LivePhases(self.run.puzzle, self.threshold, skeleton)) > _MOST_LP:
                return None
            self._cases[skeleton] = SkeletonSearch(self.run, phases, self._points)
        return self._cases[skeleton]

    def _first_schedules(self) -> None:
        run = self.run
        for message in self._messages(_fill_cheapest):
            if isinstance(message, Listed):
                self._case(message.skeleton)
            elif isinstance(message, Found):
                self._anneal(message.swaps, run.limits.workers - 1)  # the child has one
        waiting = iter(sorted(self._cases.values(), key=lambda case: size_of(case.phases)))

        def take_first_turns() -> None:
            while not run.finished() and (case := next(waiting, None)):
                if case.is_open:
                    case.advance()

        run.limits.in_parallel(*[take_first_turns] * run.limits.workers)

    def _anneal(self, swaps: Swaps, workers: int) -> None:
        if workers:
            self._annealer.cool(
                self._annealer.seconds_for(ANNEALING_MOVES), lambda: workers, swaps=swaps
            )
