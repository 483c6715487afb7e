"""What is known of one component's cost at each depth."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Callable
from typing import NamedTuple

from tokenswap.checkpoints.forms import require
from tokenswap.checkpoints.runs import Kept, claim_in, state_of_claim, swaps_in
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.run import Claim, Run, State


class Point(NamedTuple):
    depth: int
    cost: int
    swaps: Swaps


class Tradeoff:
    """`free` is the run for the cost alone, and `flat` for the depth. Any thread may offer."""

    def __init__(self, free: Run, flat: Run, changed: Callable[[], None]) -> None:
        self.free, self.flat, self.puzzle, self._changed = free, flat, free.puzzle, changed
        self.points: list[Point] = []  # by rising depth and falling cost
        self._claims: dict[int, Claim] = {}  # on the schedules within each depth
        self._lock, self._seen = threading.Lock(), [Swaps(), Swaps()]
        self.seeds = itertools.count()
        self.collect()

    def collect(self) -> None:
        """The two runs' schedules."""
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
            if new.cost < (bound := self.claim_within(new.depth).bound):
                raise AssertionError(f"a schedule of cost {new.cost} beats the bound {bound}")
            kept = [old for old in self.points if old.depth < new.depth or old.cost < new.cost]
            self.points = sorted([*kept, new])
        return True

    def cheapest_within(self, depth: int | None) -> Point:
        """Or the shallowest, if none fits."""
        points = self.points
        return next((p for p in points[::-1] if depth is None or p.depth <= depth), points[0])

    def shallowest_below(self, cost: int) -> Point | None:
        return next((point for point in self.points if point.cost < cost), None)

    def claim_within(self, depth: int | None) -> Claim:
        """Of equal bounds, one with evidence, and then the one that holds at any depth."""
        capped = dict(self._claims).items() if depth is not None else ()
        claims = [self.free.claim, *(claim for own, claim in capped if own >= (depth or 0))]
        claims = [claim._replace(bound=self.free.round_up(claim.bound)) for claim in claims]
        return max(claims, key=lambda claim: (claim.bound, claim.grounds is not None))

    def run_within(self, depth: int, ceiling: int | None = None) -> CappedRun:
        """It begins with all that is known here, and what it learns is known here at once."""

        def changed() -> None:
            if run.has_schedule:
                self.offer(run.swaps)
            self.learn(depth, run.claim)

        free = self.free
        proofs = {"wants_proof": free.wants_proof, "proves_bound": free.proves_bound}
        run = CappedRun(
            self.puzzle, free.limits, depth, ceiling, changed=changed, announce=free.announce,
            **proofs,
        )  # fmt: skip
        run.offer(self.cheapest_within(depth).swaps)
        run.prove(*self.claim_within(depth))
        return run

    def learn(self, depth: int, claim: Claim) -> None:
        if claim.bound > self.claim_within(depth).bound:
            self._claims[depth] = claim
            self._changed()

    def kept(self) -> Kept:
        def state() -> State:
            claims = [{"depth": d, **state_of_claim(own)} for d, own in dict(self._claims).items()]
            return {"schedules": [point.swaps for point in self.points], "claims": claims}

        def resume(saved: State) -> None:
            for listed in saved["schedules"]:
                self.offer(swaps_in(listed, self.puzzle))
            for own in saved["claims"]:
                claim, best = claim_in(own), self.cheapest_within(depth := own["depth"])
                require(type(depth) is int and (best.depth > depth or claim.bound <= best.cost))
                if claim.grounds is not None or not self.free.proves_bound:
                    self.learn(depth, claim)

        return Kept(state, resume)
