"""The stages for `--objective depth`. models/depth.md describes them."""

from __future__ import annotations

import math
import sys
import time
from functools import partial

from tokenswap.algorithms.assignment import destinations
from tokenswap.algorithms.complete import in_two_layers, is_complete
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.path import is_path, shallowest_path_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.algorithms.three_phases import grid_rows, three_phase_swaps
from tokenswap.bounds.depth import depth_bound
from tokenswap.models.depths import SOLVERS, solve_depths
from tokenswap.models.formulations.depth import MOST_FACTS
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.options import BACK_ENDS
from tokenswap.processes.child import Child
from tokenswap.runtime.evidence import DepthBoundEvidence
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.stage import Guest, Request, Stage
from tokenswap.solving.stages.routing import router_for
from tokenswap.solving.tuning import DEPTH
from tokenswap.warm_up.compiling import LAYERING, ensure_compiled, is_compiled

_SHORT = 20_000  # swaps


def require_depth_method(name: str, model: str | None) -> None:
    if name != "auto" and name not in BACK_ENDS:
        raise InputError(
            f"objective: depth is for the methods auto, sat, cpsat and milp, not '{name}'"
        )
    if model not in (None, "layered"):
        raise InputError(f"model: '{model}' counts no layers; depth has a model of its own")


def begin(run: Run) -> None:
    puzzle, furthest = run.puzzle, None
    if is_path(puzzle):
        run.offer(shallowest_path_swaps(puzzle))
    elif is_complete(puzzle):
        run.offer(in_two_layers(destinations(puzzle)))
    elif (router := router_for(run)) is not None:
        from tokenswap.heuristics.routing import as_swaps

        run.offer(as_swaps(router.first_route()))
        furthest = router.furthest()
    else:
        run.offer(shorten(puzzle, happy_swaps(puzzle), run.limits.expired))
    grace = run.limits.expired if puzzle.size > DEPTH.most_model_vertices else lambda: False
    bound, vertex = depth_bound(puzzle, grace, furthest)
    run.prove(bound, DepthBoundEvidence(at=vertex), "depth bound")


def _seconds(features: Features, request: Request) -> float:
    """Less what is set aside for `economise`."""
    is_endless = request.method == "auto" and features.size > DEPTH.exact_vertices
    seconds = DEPTH.effort if is_endless and math.isinf(request.seconds) else request.seconds
    return seconds - min(DEPTH.thrift_seconds, DEPTH.thrift_share * seconds)


def suits_model(features: Features, request: Request) -> bool:
    is_small = features.size <= DEPTH.exact_vertices
    is_flat = features.first_cost == 2 and features.size * features.colours <= MOST_FACTS
    return request.method != "auto" or is_small or is_flat


def by_model(features: Features, request: Request) -> list[Stage]:
    is_auto, size, seconds = request.method == "auto", features.size, _seconds(features, request)
    first = min(DEPTH.seconds_per_vertex * size, DEPTH.first_share * request.seconds)
    kernels, name = (
        LAYERING * (size > DEPTH.tiny_vertices),
        "heuristic" if is_auto else request.method,
    )
    stages = [Stage("annealing on layers", _anneal, 1, first, kernels, name)]
    stages *= request.presolve and size <= DEPTH.most_layered_vertices and features.first_cost != 2
    work = partial(_by_model, backend="sat" if is_auto else request.method)
    return [*stages, Stage("the depth model", work, 1, seconds - first * len(stages), method=name)]


def by_annealing(features: Features, request: Request) -> list[Stage]:
    guest = None
    if features.size <= DEPTH.most_model_vertices:
        head_start = DEPTH.first_share * min(request.seconds, DEPTH.effort)
        guest = Guest("depth model", _as_guest, head_start)
    seconds = _seconds(features, request)
    annealing = Stage("annealing on layers", _anneal, 1, seconds, LAYERING, "heuristic", guest)
    return [*by_construction(features, request), annealing]


def by_construction(features: Features, _: Request) -> list[Stage]:
    return [Stage("a grid's three phases", _in_three_phases, method="heuristic")] * features.is_grid


def _in_three_phases(run: Run) -> None:
    for swaps in three_phase_swaps(run.puzzle, grid_rows(run.puzzle) or [], run.finished):
        run.offer(swaps)


def _as_guest(run: Run, limits: Limits, child: Child) -> None:
    solve_depths(run, "sat", SOLVERS[0], limits, child)


def _can_anneal(run: Run) -> bool:
    size = run.puzzle.size
    if size > DEPTH.most_layered_vertices or (
        size <= DEPTH.tiny_vertices and not is_compiled(LAYERING)
    ):
        return False
    return ensure_compiled(run.limits, run.announce, LAYERING)


def _anneal(run: Run) -> None:
    if not _can_anneal(run):
        return
    from tokenswap.heuristics.layering import Layering
    from tokenswap.heuristics.shallow import keep_squeezing

    def work(worker: int) -> None:
        # The model takes a worker once it starts.
        keep_squeezing(
            run, layering, worker, lambda: worker >= run.limits.workers or run.finished()
        )

    layering = Layering(run.puzzle)
    run.limits.in_parallel(*(partial(work, worker) for worker in range(run.limits.workers)))


def _by_model(run: Run, backend: str) -> None:
    def solve(solver: str) -> str | None:
        with Child() as child:
            return solve_depths(run, backend, solver, run.limits, child)

    first, solvers = run.bound, SOLVERS[: run.limits.workers if backend == "sat" else 1]
    reasons = run.limits.in_parallel(*(partial(solve, solver) for solver in solvers))
    if run.method == "heuristic" and run.proved_by == "depth model":
        run.method = "sat"
    if (reason := next(filter(None, reasons), None)) and not run.finished():
        if run.bound == first:
            raise NotApplicable(reason)
        run.limits.stop(reason)


def drop_idle_swaps(run: Run) -> None:
    """However late it is, unless the schedule is long."""
    is_short = len(run.swaps) <= _SHORT
    run.offer(shorten(run.puzzle, run.swaps, (lambda: False) if is_short else run.limits.expired))


def economise(run: Run) -> None:
    """A bounded effort on a cheaper schedule of the same depth."""
    if run.limits.expired() or not _can_anneal(run):
        return
    from tokenswap.heuristics.layering import Layering
    from tokenswap.heuristics.shallow import cheaper_within

    failures, patience = 0, DEPTH.patience_per_vertex * run.puzzle.size
    if run.limits.seconds_left() <= DEPTH.thrift_seconds and not run.finished():
        patience = sys.maxsize  # this time was set aside for it
    with run.limits.until(time.monotonic() + DEPTH.thrift_seconds):
        layering, stop = Layering(run.puzzle), run.limits.expired
        for swaps in cheaper_within(run.cost, lambda: run.swaps, layering, 0, stop):
            before = run.swaps
            run.offer(swaps)
            if (failures := (failures + 1) * (run.swaps is before)) > patience:
                return
