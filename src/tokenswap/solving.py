"""`solve`: split into components, run the method within the limits, replay the answer."""

from __future__ import annotations

import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

from tokenswap.auto import exact_route
from tokenswap.bounds.distance import distance_bound
from tokenswap.bounds.size import can_branch
from tokenswap.checkpoints.file import CheckpointFile
from tokenswap.checkpoints.runs import resume, state_of
from tokenswap.methods import METHODS, Choices, require_applicable
from tokenswap.problem.build import paused_gc
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.instance import Instance, parts_of, vertex_index
from tokenswap.problem.numbers import Number, as_number
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed, replay
from tokenswap.problem.result import Progress, Result
from tokenswap.proofs.document import instance_digest, make_proof
from tokenswap.runtime.child import ChildDied
from tokenswap.runtime.cluster import Cluster
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.options import (
    checked_budget,
    checked_bytes,
    checked_method,
    checked_model,
    checked_seconds,
    checked_workers,
)
from tokenswap.runtime.run import Run

MOST_SWAPS = 10_000_000
_QUIET_SECONDS = 0.5  # between reports that bring only a new forecast
_MOST_SHARES = 3  # most components end early, so each may use a third of the time that is left


def solve(
    instance: Instance,
    method: str = "auto",
    time_limit: float | None = None,
    presolve: bool = True,
    *,
    model: str | None = None,
    budget: Number | float | None = None,
    memory_limit: int | str | None = None,
    workers: int | None = None,
    proof: bool = False,
    cost_only: bool = False,
    initial: Iterable[Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
) -> Result:
    """The cheapest schedule found, with a proven lower bound.

    The time limit (seconds), the memory limit (bytes, or text such as "8G"; by default half
    the machine), setting `cancel`, and Ctrl-C all return the best so far. With `proof`, an
    optimal result carries a proof for `verify`. With `cost_only` it carries no schedule, and
    the shapes that have a formula are priced without building one.
    `initial` is a schedule of your own for the search to improve on. `model` chooses the
    formulation for `sat`, `cpsat` and `milp`: "local-clock", "layered" or "epochs". With a
    `budget`, it stops as soon as the cost is within it or the bound is past it.

    The work is saved in the file `checkpoint` as it goes, and resumed from there if that exists.
    With the address of a Dask `scheduler`, the search for distinct tokens runs on that cluster.

    >>> import tokenswap
    >>> instance = tokenswap.Instance.from_dict({"edges": [[0, 1], [1, 2]], "start": [2, 1, 0]})
    >>> result = tokenswap.solve(instance)
    >>> result.status, result.cost
    ('optimal', 3)
    """
    parts_of(instance)
    method = checked_method(method)
    choices = Choices(presolve, checked_model(model, method))
    limits = Limits(
        checked_seconds(time_limit), checked_bytes(memory_limit), checked_workers(workers), cancel
    )
    if proof and not METHODS[method].gives_proofs:
        raise InputError(f"proof: method '{method}' writes no proofs; use auto, search or sat")
    if proof and cost_only:
        raise InputError("proof: a proof is checked against a schedule, so not with cost-only")
    job = _Solve(instance, method, choices, checked_budget(budget), limits, on_progress)
    file = None
    if checkpoint is not None:
        file = CheckpointFile(checkpoint, {"instance": instance_digest(instance)})
    with paused_gc():
        job.begin(wants_proof=proof, cost_only=cost_only)
        if initial is not None:
            job.adopt(list(initial))
    with job.checkpointed(file), job.spread(scheduler):
        try:
            job.finish()
        except KeyboardInterrupt:
            limits.stop("interrupted")
        except MemoryError:
            limits.stop("memory limit")
        except ChildDied as error:
            limits.stop(str(error))
    with paused_gc():
        return job.result(wants_proof=proof, cost_only=cost_only)


class _Solve:
    def __init__(
        self,
        instance: Instance,
        method: str,
        choices: Choices,
        budget: Number | None,
        limits: Limits,
        on_progress: Callable[[Progress], None] | None,
    ) -> None:
        self.instance, self.parts = instance, parts_of(instance)
        self.method, self.limits, self.on_progress = method, limits, on_progress
        self.choices, self.budget = choices, budget
        self.runs: list[tuple[Sequence[int], Run]] = []
        self.priced = 0  # the optima of components that needed no schedule
        self.routes: list[str] = []
        self._figures: dict[int, tuple[int, int]] = {}
        self._cost = self._bound = 0
        self._reporting = threading.Lock()
        self._has_begun = False
        self._forecast: float | None = None
        self._reported = 0.0

    def begin(self, *, wants_proof: bool, cost_only: bool) -> None:
        components = self.parts.puzzle.components()
        for _, puzzle in components:
            if puzzle.start != puzzle.target or METHODS[self.method].cost:
                require_applicable(self.method, puzzle, self.choices.model)
        for vertices, puzzle in components:
            if puzzle.start == puzzle.target:
                continue
            route = exact_route(puzzle) if self.method == "auto" else self.method
            formula = METHODS[route].cost if route else None
            if cost_only and route and formula:
                self.priced += formula(puzzle)
                self.routes.append(route)
                continue
            _require_writable(puzzle, formula)
            changed = partial(self._changed, len(self.runs))
            run = Run(
                puzzle, self.limits, wants_proof=wants_proof, changed=changed, announce=self._report
            )
            run.method = self.method
            self.runs.append((vertices, run))
            try:
                METHODS[self.method].begin(run)
            except KeyboardInterrupt:  # there is no answer without a schedule; a second one aborts
                self.limits.stop("interrupted")
                METHODS[self.method].begin(run)
        self._has_begun = True
        self._report()

    def adopt(self, swaps: list[Any]) -> None:
        try:
            replay(self.instance, swaps)
        except CheckFailed as failure:
            raise InputError(f"initial: {failure}") from None
        pairs = [[vertex_index(self.instance, name) for name in swap] for swap in swaps]
        for vertices, run in self.runs:
            local: dict[int | None, int] = {vertex: at for at, vertex in enumerate(vertices)}
            run.offer([(local[u], local[v]) for u, v in pairs if u in local])

    @contextlib.contextmanager
    def checkpointed(self, file: CheckpointFile | None) -> Iterator[None]:
        if file is None:
            yield
            return
        runs, saved = {str(vertices[0]): run for vertices, run in self.runs}, file.load()
        with file.reading():
            components = dict(saved["components"]) if saved else {}
            for first, run in runs.items():
                run.is_checkpointed = True
                if first in components:
                    resume(run, components.pop(first))
        if saved:
            self._report("resumed from the checkpoint")
        with file.saving(
            lambda: {"components": components | {v: state_of(run) for v, run in runs.items()}},
            self._report,
        ):
            yield

    @contextlib.contextmanager
    def spread(self, scheduler: str | None) -> Iterator[None]:
        with contextlib.nullcontext() if scheduler is None else Cluster(scheduler) as cluster:
            for _, run in self.runs:
                run.cluster = cluster
            if cluster is not None and not can_spread(self.instance, self.method):
                self._report(
                    "only the search for distinct tokens of equal weight is spread over a "
                    "cluster, so this runs here"
                )
            yield

    def finish(self) -> None:
        """Small components first; each may use its share of the time that is left."""
        waiting = [run for _, run in self.runs if not run.is_settled]
        waiting.sort(key=lambda run: run.puzzle.size)
        for done, run in enumerate(waiting):
            share = self.limits.seconds_left() / min(len(waiting) - done, _MOST_SHARES)
            with self.limits.until(time.monotonic() + share):
                if not run.finished():
                    METHODS[self.method].finish(run, self.choices)
                if run.is_checkpointed and run.is_optimal and not run.is_settled:
                    self._prove_again(run)
        self.limits.expired()

    def _prove_again(self, run: Run) -> None:
        """A bound from a checkpoint may come without its proof, as a SAT solver's does."""
        again = Run(run.puzzle, self.limits, wants_proof=True, announce=run.announce)
        METHODS[self.method].begin(again)
        again.offer(run.swaps)
        again.cluster = run.cluster
        if not again.finished():
            METHODS[self.method].finish(again, self.choices)
        if again.is_settled:
            resume(run, state_of(again))

    def _number(self, units: int) -> Number:
        return as_number((self.priced + units) * self.parts.unit)

    def _changed(self, index: int) -> None:
        run = self.runs[index][1]
        with self._reporting:
            cost, bound = self._figures.get(index, (0, 0))
            self._figures[index] = now = run.cost, run.bound
            self._cost += now[0] - cost
            self._bound += now[1] - bound
            seconds, self._forecast = self._forecast, run.next_bound_seconds
        is_news = seconds != self._forecast and time.monotonic() > self._reported + _QUIET_SECONDS
        if now != (cost, bound) or is_news:
            self._report()

    def _report(self, message: str | None = None) -> None:
        if not self._has_begun:
            return
        with self._reporting:
            cost, bound = self._number(self._cost), self._number(self._bound)
            # An optimum is left to end by itself, since its proof may still be on the way.
            if self.budget is not None and not bound <= self.budget < cost and bound != cost:
                self.limits.is_decided.set()
            if self.on_progress is not None:
                self._reported = time.monotonic()
                now = Progress(
                    seconds=self._reported - self.limits.started, cost=cost, lower_bound=bound,
                    message=message, next_bound_seconds=None if cost == bound else self._forecast,
                )  # fmt: skip
                self.on_progress(now)

    def result(self, *, wants_proof: bool, cost_only: bool) -> Result:
        names, runs = self.parts.vertices, [run for _, run in self.runs]
        cost = self._number(sum(run.cost for run in runs))
        bound = self._number(sum(run.bound for run in runs))
        swaps = tuple(
            (names[vertices[u]], names[vertices[v]])
            for vertices, run in self.runs
            for u, v in run.swaps
        )
        if not self.routes and as_number(replay(self.instance, swaps)) != cost:
            raise AssertionError("the replayed cost differs from the solver's")
        proof = None
        # A limit can fall between the last refutation and its proof.
        if wants_proof and bound == cost and all(run.evidence for run in runs):
            evidence = {
                vertices[0]: {"cost": run.cost, **run.evidence.entry()}
                for vertices, run in self.runs
                if run.evidence
            }
            proof = make_proof(self.instance, evidence)
        used = dict.fromkeys([*self.routes, *(run.method for run in runs)])
        closers = [*(f"{route} formula" for route in self.routes), *(run.proved_by for run in runs)]
        return Result(
            cost=cost,
            lower_bound=bound,
            swaps=None if cost_only else swaps,
            method="+".join(used) or self.method,
            seconds=time.monotonic() - self.limits.started,
            stopped=None if bound == cost and (proof or not wants_proof) else self.limits.stopped,
            closed_by=("+".join(dict.fromkeys(closers)) or "distance bound")
            if bound == cost
            else None,
            budget=self.budget,
            proof=proof,
            instance=self.instance,
        )


def can_spread(instance: Instance, method: str) -> bool:
    parts = (puzzle for _, puzzle in parts_of(instance).puzzle.components())
    return method in ("auto", "search") and any(map(can_branch, parts))


def _require_writable(puzzle: Puzzle, formula: Callable[[Puzzle], int] | None) -> None:
    """Refuse at once where every schedule is longer than the limit."""
    longest = 2 * puzzle.size if puzzle.size - 1 in puzzle.degrees else puzzle.size**2 // 2
    if longest <= MOST_SWAPS or not (puzzle.is_tree or formula):
        return
    unweighted = Puzzle(puzzle.edges, puzzle.start, puzzle.target, (1,) * puzzle.colours)
    swaps = (formula or distance_bound)(unweighted) // 2
    if swaps > MOST_SWAPS:
        hint = "; ask for the cost only (--cost-only)" if formula else ""
        raise NotApplicable(
            f"every schedule has at least {swaps:,} swaps, past the limit of {MOST_SWAPS:,}{hint}"
        )
