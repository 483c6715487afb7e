"""Ask the epoch model for skeletons, in a child process. models/epochs.md describes the search.

Each question fixes a *profile*: the most waste for each heavy colour. A solver refutes those far
more quickly than one limit on their sum.
"""

from __future__ import annotations

import heapq
import importlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from tokenswap.models.backends.logged import sat_solver
from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.epoch_zone import Zone
from tokenswap.models.formulations.epochs import Epochs, Skeleton
from tokenswap.models.messages import Proved
from tokenswap.models.model import IsTrue, Model, Reports
from tokenswap.models.unary import at_least
from tokenswap.problem.puzzle import Puzzle
from tokenswap.processes.child import Send
from tokenswap.runtime.evidence import EpochsEvidence, packed_log

Profile = tuple[int, ...]
Ceilings = dict[int, int]  # for some of the heavy colours, by their rank


@dataclass(frozen=True)
class Question:
    puzzle: Puzzle
    threshold: int
    budget: int
    backend: str
    wants_proof: bool = False


@dataclass(frozen=True)
class Listed:
    skeleton: Skeleton


@dataclass(frozen=True)
class Complete:
    """No other skeleton is within the budget."""

    log: str | None


def find_cheapest(question: Question, send: Send[Proved | Listed]) -> None:
    """A skeleton for each profile of the least price that has one, and rising bounds on the way."""
    puzzle, zone = question.puzzle, Zone(question.puzzle, question.threshold, question.budget)
    hints, cheaper = list[Ceilings](), list[Profile]()
    past_the_slack = (zone.slack + 1, list[Profile]())
    levels = itertools.pairwise(itertools.chain(_levels(puzzle, zone), [past_the_slack]))
    for (_, profiles), (next_price, _) in levels:
        oracle, is_found = _Oracle(question, budget := zone.base + next_price - 1), False
        # What refuted a cheaper profile proves nothing in this larger model, but is a good guess.
        for profile in sorted(profiles, key=lambda p: (_count_above(p, hints), max(p))):
            if (skeleton := oracle.skeleton_within(profile)) is not None:
                send(Listed(skeleton))
                is_found = True
        if is_found:
            return
        hints += oracle.refuted
        evidence = None
        if question.wants_proof:
            for profile in reversed(cheaper):
                oracle.skeleton_within(profile)
            heavy, log = [question.threshold, budget], oracle.refutation()
            evidence = EpochsEvidence(heavy=heavy, skeletons=[], log=log)
        send(Proved(budget + 1, evidence))
        cheaper += profiles


def list_all(question: Question, send: Send[Listed | Complete]) -> None:
    oracle = _Oracle(question, question.budget)
    for _, profiles in _levels(question.puzzle, oracle.model.zone):
        for profile in profiles:
            while (skeleton := oracle.skeleton_within(profile)) is not None:
                send(Listed(skeleton))
                oracle.model.exclude(skeleton)
    send(Complete(oracle.refutation() if question.wants_proof else None))


def _levels(puzzle: Puzzle, zone: Zone) -> Iterator[tuple[int, list[Profile]]]:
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


class _Oracle:
    """The epoch model for one budget, on one back end. Only `sat` keeps what it learns."""

    def __init__(self, question: Question, budget: int) -> None:
        self.model = Epochs(question.puzzle, question.threshold, budget, Clauses())
        self.model.limit_waste()
        self.refuted: list[Ceilings] = []
        self._backend, self._clauses = question.backend, list[list[int]]()
        if question.backend == "sat":
            self._solver = sat_solver("glucose4", is_logged=question.wants_proof)

    def skeleton_within(self, profile: Profile) -> Skeleton | None:
        if _count_above(profile, self.refuted):
            return None
        counts = zip(self.model.waste.values(), profile, strict=True)
        limits = [-at_least(waste, most + 1) for waste, most in counts]
        solve = self._by_sat if self._backend == "sat" else self._afresh
        skeleton, needed = solve(limits)
        if skeleton is None:
            self.refuted.append(
                {r: profile[r] for r, limit in enumerate(limits) if limit in needed}
            )
        return skeleton

    def _by_sat(self, limits: list[int]) -> tuple[Skeleton | None, list[int]]:
        self._solver.append_formula(self.model.cnf.take())
        if self._solver.solve(limits):
            return self.model.skeleton(set(self._solver.get_model()).__contains__), []
        return None, self._solver.get_core() or []

    def _afresh(self, limits: list[int]) -> tuple[Skeleton | None, list[int]]:
        self._clauses += self.model.cnf.take()
        clauses, found = [*self._clauses, *([limit] for limit in limits)], list[Skeleton]()

        def solution(is_true: IsTrue) -> int:
            found.append(self.model.skeleton(is_true))
            return 0

        question = Model(0, 0, lambda _: None, lambda _: (), self.model.cnf.count, clauses)
        backend = importlib.import_module(f"tokenswap.models.backends.{self._backend}")
        backend.minimise(question, 0, 1, Reports(solution))
        return next(iter(found), None), limits

    def refutation(self) -> str:
        if self._by_sat([])[0] is not None:
            raise AssertionError("the epoch model has a skeleton under no profile")
        return packed_log(self._solver.get_proof())
