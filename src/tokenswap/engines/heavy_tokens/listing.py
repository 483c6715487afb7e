"""Ask the epoch model for skeletons, in a child process. models/epochs.md describes the search.

Each question fixes a *profile*: the most waste for each heavy colour. A solver refutes those far
more quickly than one limit on their sum.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.epoch_zone import Zone
from tokenswap.checker.encodings.epochs import Epochs, Skeleton
from tokenswap.checker.encodings.unary import at_least
from tokenswap.engines.sat.incumbent import Incumbent
from tokenswap.engines.sat.oracle import Oracle
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.certificates import EpochsCertificate

Profile = tuple[int, ...]
Ceilings = dict[int, int]  # for some of the heavy colours, by their rank


@dataclass(frozen=True)
class Listed:
    skeleton: Skeleton


@dataclass(frozen=True)
class Complete:
    """No other skeleton is within the budget."""

    budget: int
    log: str | None


def find_cheapest(incumbent: Incumbent, threshold: int, backend: str) -> Iterator[Skeleton]:
    """A skeleton for each profile of the least price that has one. The bound rises on the way."""
    puzzle, zone = incumbent.puzzle, Zone(incumbent.puzzle, threshold, incumbent.budget)
    hints, cheaper = list[Ceilings](), list[Profile]()
    past_the_slack = (zone.slack + 1, list[Profile]())
    levels = itertools.pairwise(itertools.chain(profile_levels(puzzle, zone), [past_the_slack]))
    for (_, profiles), (next_price, _) in levels:
        budget, is_found = zone.base + next_price - 1, False
        oracle = SkeletonOracle(_model(puzzle, threshold, budget), backend, incumbent.proves_bound)
        # What refuted a cheaper profile proves nothing in this larger model, but is a good guess.
        for profile in sorted(profiles, key=lambda p: (_count_above(p, hints), max(p))):
            if (skeleton := oracle.skeleton_within(profile)) is not None:
                yield skeleton
                is_found = True
        if is_found:
            return
        hints += oracle.refuted
        certificate = None
        if incumbent.proves_bound:
            for profile in reversed(cheaper):
                oracle.skeleton_within(profile)
            heavy, log = [threshold, budget], oracle.refutation()
            certificate = EpochsCertificate(heavy=heavy, skeletons=[], log=log)
        incumbent.prove(budget + 1, certificate)
        cheaper += profiles


def list_all(incumbent: Incumbent, threshold: int, backend: str) -> None:
    puzzle, budget, is_logged = incumbent.puzzle, incumbent.budget, incumbent.wants_proof
    oracle = SkeletonOracle(_model(puzzle, threshold, budget), backend, is_logged)
    for _, profiles in profile_levels(puzzle, oracle.model.zone):
        for profile in profiles:
            while (skeleton := oracle.skeleton_within(profile)) is not None:
                incumbent.send(Listed(skeleton))
                oracle.model.exclude(skeleton)
    incumbent.send(Complete(budget, oracle.refutation() if is_logged else None))


def profile_levels(puzzle: Puzzle, zone: Zone) -> Iterator[tuple[int, list[Profile]]]:
    """The profiles within the slack, by rising price."""
    prices = [2 * puzzle.weights[colour] for colour in zone.heavy]
    levels, waiting = {0: {(0,) * len(prices)}}, [0]
    while waiting and (price := heapq.heappop(waiting)) <= zone.slack:
        yield price, sorted(profiles := levels.pop(price))
        for rank, more in enumerate(prices):
            if price + more not in levels:
                heapq.heappush(waiting, price + more)
            dearer = ((*p[:rank], p[rank] + 1, *p[rank + 1 :]) for p in profiles)
            levels.setdefault(price + more, set()).update(dearer)


def _count_above(profile: Profile, refuted: list[Ceilings]) -> int:
    return sum(all(profile[rank] <= most for rank, most in each.items()) for each in refuted)


def _model(puzzle: Puzzle, threshold: int, budget: int) -> Epochs:
    model = Epochs(puzzle, threshold, budget, Clauses())
    model.limit_waste()
    return model


class SkeletonOracle:
    """It solves the epoch model of one budget, profile by profile."""

    def __init__(self, model: Epochs, backend: str, is_logged: bool) -> None:
        self.model = model
        self.refuted: list[Ceilings] = []
        self._oracle = Oracle(self.model.cnf, backend, "glucose4", is_logged=is_logged)

    def skeleton_within(self, profile: Profile) -> Skeleton | None:
        if _count_above(profile, self.refuted):
            return None
        counts = zip(self.model.waste.values(), profile, strict=True)
        limits = [-at_least(waste, most + 1) for waste, most in counts]
        if (is_true := self._oracle.solution(limits)) is not None:
            return self.model.skeleton(is_true)
        core = self._oracle.core
        self.refuted.append({r: profile[r] for r, limit in enumerate(limits) if limit in core})
        return None

    def refutation(self) -> str:
        if self._oracle.solution() is not None:
            raise AssertionError("the epoch model has a skeleton under no profile")
        return self._oracle.log()
