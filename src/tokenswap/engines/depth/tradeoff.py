"""What is known of one component's cost at each depth."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from typing import NamedTuple

from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.checkpoint_fields import require
from tokenswap.runtime.checkpoint_run import Kept, proven_in, state_of_proven, swaps_in
from tokenswap.runtime.run import ProvenBound, Run, State


class Point(NamedTuple):
    depth: int
    cost: int
    swaps: Swaps


class Tradeoff:
    """The Pareto front of one component, with its bounds. Any thread may offer a schedule.

    `free` is the run for the cost alone, and `flat` the run for the depth alone.
    """

    def __init__(self, free: Run, flat: Run, changed: Callable[[], None]) -> None:
        self.free, self.flat, self.puzzle, self._changed = free, flat, free.puzzle, changed
        self.points: list[Point] = []  # by rising depth and falling cost
        self._proven_bounds: dict[int, ProvenBound] = {}  # on the schedules within each depth
        self._lock, self._seen = threading.Lock(), [Swaps(), Swaps()]
        self.seeds = itertools.count()
        self.collect()

    def collect(self) -> None:
        """Take in the two runs' schedules."""
        for at, run in enumerate((self.free, self.flat)):
            if (swaps := run.swaps) is not self._seen[at]:
                self._seen[at] = swaps
                self._add(swaps)

    def offer(self, swaps: Swaps) -> None:
        if self._add(swaps):
            self.free.offer(swaps, wins_ties=True)
            self.flat.offer(swaps)
            self._changed()

    def _add(self, swaps: Swaps) -> bool:
        played = self.puzzle.play(swaps)
        if played.end != self.puzzle.target:
            raise AssertionError("a method offered a schedule that does not reach the target")
        new = Point(depth_in(played.useful), played.cost, played.useful)
        with self._lock:
            if any(old.depth <= new.depth and old.cost <= new.cost for old in self.points):
                return False
            if new.cost < (bound := self.proven_within(new.depth).bound):
                raise AssertionError(f"a schedule of cost {new.cost} beats the bound {bound}")
            kept = [old for old in self.points if old.depth < new.depth or old.cost < new.cost]
            self.points = sorted([*kept, new])
        return True

    def cheapest_within(self, depth: int | None) -> Point:
        """The cheapest point within this depth, or the shallowest if none fits."""
        points = self.points
        return next((p for p in points[::-1] if depth is None or p.depth <= depth), points[0])

    def shallowest_below(self, cost: int) -> Point | None:
        return next((point for point in self.points if point.cost < cost), None)

    def proven_within(self, depth: int | None) -> ProvenBound:
        """The best bound within this depth. Of equal ones, it prefers one with a certificate."""
        capped = dict(self._proven_bounds).items() if depth is not None else ()
        proven_bounds = [
            self.free.proven,
            *(proven for own, proven in capped if own >= (depth or 0)),
        ]
        proven_bounds = [
            proven._replace(bound=self.free.round_up(proven.bound)) for proven in proven_bounds
        ]
        return max(proven_bounds, key=lambda proven: (proven.bound, proven.is_certified))

    def run_within(self, depth: int, ceiling: int | None = None) -> CappedRun:
        """A run that begins with all that is known here, and reports here what it learns."""

        def changed() -> None:
            if run.has_schedule:
                self.offer(run.swaps)
            self.learn(depth, run.proven)

        free = self.free
        proofs = {"wants_proof": free.wants_proof, "proves_bound": free.proves_bound}
        run = CappedRun(
            self.puzzle, free.limits, depth, ceiling, changed=changed, announce=free.announce,
            **proofs,
        )  # fmt: skip
        run.offer(self.cheapest_within(depth).swaps)
        run.prove(*self.proven_within(depth))
        return run

    def learn(self, depth: int, proven: ProvenBound) -> None:
        if proven.bound > self.proven_within(depth).bound:
            self._proven_bounds[depth] = proven
            self._changed()

    def kept(self) -> Kept:
        def state() -> State:
            proven_bounds = [
                {"depth": d, **state_of_proven(own)} for d, own in dict(self._proven_bounds).items()
            ]
            return {"schedules": [point.swaps for point in self.points], "claims": proven_bounds}

        def resume(saved: State) -> None:
            for listed in saved["schedules"]:
                self.offer(swaps_in(listed, self.puzzle))
            for own in saved["claims"]:
                proven, best = proven_in(own), self.cheapest_within(depth := own["depth"])
                require(type(depth) is int and (best.depth > depth or proven.bound <= best.cost))
                if proven.is_certified or not self.free.proves_bound:
                    self.learn(depth, proven)

        return Kept(state, resume)
