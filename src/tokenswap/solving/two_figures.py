"""One solve in which cost and depth both count. docs/depth.md describes the steps."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from tokenswap.engines.depth import capped_stages as capped
from tokenswap.engines.depth import flattening
from tokenswap.engines.depth.tradeoff import Point, Tradeoff
from tokenswap.engines.depth.tuning import (
    ANNEALING_SHARE,
    BOUND_SHARE,
    DEPTH_EXACT_VERTICES,
    TRADEOFF_FIRST_SHARE,
)
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.layers import layers_of
from tokenswap.problem.numbers import Number, as_number
from tokenswap.problem.options import require_single_figure
from tokenswap.problem.replay import replayed
from tokenswap.problem.result import Progress, Result
from tokenswap.runtime import clock
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.checkpoint_file import CheckpointFile
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.proof_writing import make_proof, with_second_step
from tokenswap.runtime.stage import Request, Stage
from tokenswap.solving.components import Solve
from tokenswap.solving.depth_solve import DepthSolve
from tokenswap.solving.running import follow

_EFFORT = 30.0  # seconds, beyond exact reach and with no time limit
_DEPTH_SHARE = 0.4  # of the time left, for the least depth where that comes first
_BRIEF_SHARE = 0.06  # of the time left, for a first try before a model that will start afresh
_MOST_BOUND_SECONDS = 20.0  # for each first try or bound, with no time limit
_ROOMY = 2  # a limit of so many times the first schedule's depth is unlikely to matter
_LOOSE_SHARE = 0.85  # of the time left, for the cost alone, where its schedule is shallow enough


class TwoFigures:
    """For an objective of two steps, or for the cost with a `max_depth`. It works like `Solve`."""

    def __init__(
        self, instance: Instance, request: Request, budget: Number | None, limits: Limits,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:  # fmt: skip
        require_single_figure(budget, request.objective)
        self.instance, self.request, self.budget, self.limits = instance, request, budget, limits
        self.on_progress, self.unit = on_progress, parts_of(instance).unit
        self.subject = {"objective": "cost and depth"}  # all that it saves holds for any such aim
        self.wants_proof = self.proves_bound = False
        self.explain: Callable[[str], None] | None = None
        self._known: list[Tradeoff] = []
        self.cheapest = Solve(
            instance, replace(request, objective="cost"), None, limits, self._heard
        )
        self.shallowest = DepthSolve(
            instance, replace(request, objective="depth"), None, limits,
            lambda progress: self.cheapest.report(progress.message),
        )  # fmt: skip
        self.shallowest.saves_swaps = False

    def begin(self, *, cost_only: bool) -> None:
        if cost_only:
            raise InputError("cost_only: a depth needs its schedule")
        for own in (self.shallowest, self.cheapest):
            own.proves_bound, own.explain = self.wants_proof or self.proves_bound, self.explain
            own.begin(cost_only=False)
        pairs = zip(self.cheapest.runs, self.shallowest.runs, strict=True)
        self._known = [Tradeoff(free, flat, self.cheapest.report) for (_, free), (_, flat) in pairs]
        self.cheapest.report()

    def adopt(self, swaps: list[Any]) -> None:
        for known, own in zip(self._known, self.cheapest.by_component(swaps), strict=True):
            known.offer(own)

    def checkpointed(self, file: CheckpointFile | None) -> contextlib.AbstractContextManager[None]:
        flat = self.shallowest.kept() if file else {}
        others = {f"depth {first}": kept for first, kept in flat.items()}
        others |= {f"both {first}": k.kept() for first, k in zip(flat, self._known, strict=False)}
        return self.cheapest.checkpointed(file, others)

    def spread(self, scheduler: str | None) -> contextlib.AbstractContextManager[None]:
        return self.cheapest.spread(scheduler)

    # What is known

    @property
    def least_depth(self) -> int:
        return max((known.points[0].depth for known in self._known), default=0)

    @property
    def _largest(self) -> int:
        return max((known.puzzle.size for known in self._known), default=0)

    @property
    def _cap(self) -> int | None:
        """The depth within which the cost is to be least."""
        is_depth_first = self.request.objective == "depth-then-cost"
        return self.least_depth if is_depth_first else self.request.max_depth

    def points_within(self, depth: int | None) -> list[Point]:
        return [known.cheapest_within(depth) for known in self._known]

    def bound_within(self, depth: int | None) -> int:
        return sum(known.proven_within(depth).bound for known in self._known)

    def _depth_bound(self, cost: int, depth: int) -> int:
        """A bound on the depth.

        Where the cost comes first, it is on the schedules that are no dearer.
        """
        bound = self.shallowest.bound
        while self.request.objective == "cost-then-depth" and 0 < bound < depth:
            if self.bound_within(bound) <= cost:
                break
            bound += 1
        return bound

    def _heard(self, progress: Progress) -> None:
        if len(self._known) < len(self.shallowest.runs):  # it has not yet begun
            return
        for known in self._known:
            known.collect()
        cost, depth = figures(self.points_within(cap := self._cap))
        bound = min(self.bound_within(cap), cost)
        cost_now, bound_now = as_number(cost * self.unit), as_number(bound * self.unit)
        is_decided = self.budget is not None and not bound_now <= self.budget < cost_now
        if is_decided and bound < cost and depth <= (cap or 0):
            self.limits.is_decided.set()
        if self.on_progress is not None:
            now = replace(progress, cost=cost_now, lower_bound=bound_now, depth=depth)
            self.on_progress(replace(now, depth_lower_bound=self._depth_bound(cost, depth)))

    # The steps

    def finish(self) -> None:
        most, objective = self.request.max_depth, self.request.objective
        with self.effort():
            if objective == "depth-then-cost":
                with self.share(_DEPTH_SHARE):
                    self.shallowest.finish()
            if most is not None and self.least_depth > most:
                self.shallowest.enough = most
                self.shallowest.finish()
                self.shallowest.enough = 0
            if most is not None and self.least_depth > most:
                return
            with self.share(TRADEOFF_FIRST_SHARE if objective == "cost-then-depth" else 1):
                if (cap := self._cap) is None:
                    self.cheapest.finish()
                else:
                    self._cheapen(cap)
            if objective == "cost-then-depth":
                self._flatten()

    @contextlib.contextmanager
    def effort(self) -> Iterator[None]:
        """Set a deadline if there is none, and the instance is beyond exact reach."""
        is_endless = math.isinf(self.limits.deadline) and self.request.method == "auto"
        is_large = self._largest > DEPTH_EXACT_VERTICES
        seconds = _EFFORT if is_endless and is_large else math.inf
        with self.limits.until(clock.now() + seconds):
            yield
        self.limits.expired()

    def share(
        self, share: float, most: float = math.inf
    ) -> contextlib.AbstractContextManager[None]:
        left = self.limits.seconds_left()
        return self.limits.until(clock.now() + (most if math.isinf(left) else share * left))

    def _cheapen(self, depth: int) -> None:
        """Seek the least cost within this depth: by the capped model if it is tight, and else
        freely.
        """
        reached = figures(self.points_within(None))[1]
        if depth >= _ROOMY * reached + self._largest:  # its layers would only make the work larger
            self.cheapest.finish()
            self._collect()
            if figures(self.points_within(None))[1] <= depth:
                return
        elif self.request.presolve:
            is_loose = reached <= depth
            is_brief = not is_loose and self._largest <= DEPTH_EXACT_VERTICES
            share = _BRIEF_SHARE if is_brief else BOUND_SHARE
            with self.share(share, _MOST_BOUND_SECONDS):
                self.settle(depth, capped.annealing if is_loose else capped.stages)
            share = _LOOSE_SHARE if is_loose else share
            with self.share(share, math.inf if is_loose else _MOST_BOUND_SECONDS):
                if self.is_open(depth):
                    self.find_least_cost()
        self.settle(depth, capped.stages)

    def is_open(self, depth: int | None) -> bool:
        return self.bound_within(depth) < figures(self.points_within(depth))[0]

    def find_least_cost(self) -> None:
        """Solve for the cost alone. That only helps, so a model that is too large is no error."""
        with contextlib.suppress(NotApplicable):
            self.cheapest.finish()
        self._collect()

    def _collect(self) -> None:
        for known in self._known:
            known.collect()

    def settle(
        self, depth: int, stages: Callable[[Tradeoff, CappedRun, Request], list[Stage]]
    ) -> None:
        """Seek the cheapest schedule within this depth. Small components come first."""
        waiting = sorted(self._known, key=lambda known: known.puzzle.size)
        for done, known in enumerate(waiting):
            with self.share(1 / min(len(waiting) - done, 3)):
                self._follow(known, known.run_within(depth), stages)

    def _follow(
        self, known: Tradeoff, run: CappedRun,
        stages: Callable[[Tradeoff, CappedRun, Request], list[Stage]],
    ) -> None:  # fmt: skip
        if not run.finished() and (chosen := stages(known, run, self.request)):
            if self.explain is not None:
                self.explain(f"within {run.depth} layers: {'; '.join(map(str, chosen))}")
            follow(run, chosen)

    def flatten_cheapest(self, depth: int | None = None) -> None:
        for known in self._known if self.request.presolve else ():
            known.collect()
            swaps, least = known.cheapest_within(depth).swaps, self.shallowest.bound
            with self.share(ANNEALING_SHARE):
                known.offer(flattening.flattened(known.puzzle, swaps, self.limits.expired, least))

    def _flatten(self) -> None:
        """Seek the least depth at the known cost: down from its schedule, and then up from the
        bound.
        """
        self.flatten_cheapest(cap := self._cap)
        if self.shallowest.bound < figures(self.points_within(cap))[1]:
            with self.share(BOUND_SHARE, _MOST_BOUND_SECONDS):
                self.shallowest.finish()
        while not self.limits.expired():
            cost, depth = figures(points := self.points_within(cap))
            if (bound := self._depth_bound(cost, depth)) == depth:
                return
            for known, point in zip(self._known, points, strict=True):
                if point.depth > bound and self.bound_within(bound) <= cost:
                    run = known.run_within(bound, point.cost + known.free.step)
                    self._follow(known, run, capped.stages)
            if (
                figures(self.points_within(cap)) == (cost, depth)
                and self.bound_within(bound) <= cost
            ):
                return

    # The result

    def result(self, *, cost_only: bool = False) -> Result:
        """The result, or that for the depth alone if no schedule is within `max_depth`."""
        for known in self._known:
            known.collect()
        request = self.request
        if request.max_depth is not None and self.least_depth > request.max_depth:
            return self.shallowest.result(cost_only=False)
        result = replace(self.result_within(self._cap), max_depth=request.max_depth)
        cost, depth = figures(self.points_within(self._cap))
        if request.objective != "cost":
            bound = self._depth_bound(cost, depth)
            result = replace(result, objective=request.objective, depth_lower_bound=bound)
        if result.status != "optimal":
            result = replace(result, stopped=self.limits.stopped, closed_by=None)
        if self.proves_bound or (self.wants_proof and result.status == "optimal"):
            result = replace(result, proof=self._proof(result.depth_lower_bound))
        return result

    def result_within(self, depth: int | None) -> Result:
        names, points = parts_of(self.instance).vertices, self.points_within(depth)
        named = (
            (names[vertices[u]], names[vertices[v]])
            for (vertices, _), point in zip(self.cheapest.runs, points, strict=True)
            for u, v in point.swaps
        )
        swaps, (cost, own) = (
            tuple(swap for layer in layers_of(named) for swap in layer),
            figures(points),
        )
        costs, layers = replayed(self.instance, swaps)
        if (sum(costs), layers) != (cost * self.unit, own):
            raise AssertionError("the replayed cost or depth differs from the solver's")
        bound, closers = self.bound_within(depth), (k.proven_within(depth).by for k in self._known)
        return Result(
            cost=as_number(cost * self.unit),
            lower_bound=as_number(bound * self.unit),
            swaps=swaps,
            method=self.request.method,
            seconds=self.limits.real_seconds(),
            closed_by="+".join(dict.fromkeys(closers)) or None if bound == cost else None,
            budget=self.budget,
            max_depth=depth,
            instance=self.instance,
        )

    def _proof(self, depth_bound: int | None) -> dict[str, Any]:
        inner = {}
        if depth_bound is not None and depth_bound > self.shallowest.bound:
            inner["shallower"] = self._proof_within(depth_bound - 1)
        elif depth_bound is not None:
            # The least depth may be proved, and the cheapest schedule so far be deeper.
            is_deeper = depth_bound < figures(self.points_within(self._cap))[1]
            inner["depth"] = self.shallowest.result(cost_only=False, as_bound=is_deeper).proof or {}
        return with_second_step(self._proof_within(self._cap), inner)

    def _proof_within(self, depth: int | None) -> dict[str, Any]:
        entries = {}
        for (vertices, _), known in zip(self.cheapest.runs, self._known, strict=True):
            if (certificate := (proven := known.proven_within(depth)).certificate) is not None:
                entries[vertices[0]] = {"bound": proven.bound} | certificate.entry()
        return make_proof(self.instance, entries)


def figures(points: list[Point]) -> tuple[int, int]:
    """The cost and the depth of one schedule for each component."""
    return sum(point.cost for point in points), max((point.depth for point in points), default=0)
