"""The stages for `--objective depth`. models/depth.md describes them."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from functools import partial

from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.bounds.depth import depth_bound
from tokenswap.models.depths import SOLVERS, solve_depths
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


def require_depth_method(name: str, model: str | None) -> None:
    if name != "auto" and name not in BACK_ENDS:
        raise InputError(
            f"objective: depth is for the methods auto, sat, cpsat and milp, not '{name}'"
        )
    if model not in (None, "layered"):
        raise InputError(f"model: '{model}' counts no layers; depth has a model of its own")


def begin(run: Run) -> None:
    puzzle, furthest = run.puzzle, None
    if (router := router_for(run)) is not None:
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


def by_model(features: Features, request: Request) -> list[Stage]:
    is_auto, size, seconds = request.method == "auto", features.size, _seconds(features, request)
    first = min(DEPTH.seconds_per_vertex * size, DEPTH.first_share * request.seconds)
    kernels, name = (
        LAYERING * (size > DEPTH.tiny_vertices),
        "heuristic" if is_auto else request.method,
    )
    stages = [Stage("annealing on layers", _anneal, 1, first, kernels, name)]
    stages *= request.presolve and size <= DEPTH.most_layered_vertices
    work = partial(_by_model, backend="sat" if is_auto else request.method)
    return [*stages, Stage("the depth model", work, 1, seconds - first * len(stages), method=name)]


def by_annealing(features: Features, request: Request) -> list[Stage]:
    guest = None
    if features.size <= DEPTH.most_model_vertices:
        head_start = DEPTH.first_share * min(request.seconds, DEPTH.effort)
        guest = Guest("depth model", _as_guest, head_start)
    seconds = _seconds(features, request)
    return [Stage("annealing on layers", _anneal, 1, seconds, LAYERING, "heuristic", guest)]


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
    import numpy as np

    from tokenswap.heuristics.layering import Layering

    def work(worker: int) -> Callable[[], None]:
        # The model takes a worker once it starts.
        random = np.random.default_rng(worker)
        return partial(layering.keep_trying, random, lambda: worker >= run.limits.workers)

    layering = Layering(run)
    run.limits.in_parallel(*map(work, range(run.limits.workers)))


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


def economise(run: Run) -> None:
    """A bounded effort on a cheaper schedule of the same depth."""
    run.offer(shorten(run.puzzle, run.swaps, run.limits.expired))
    if run.limits.expired() or not _can_anneal(run):
        return
    import numpy as np

    from tokenswap.heuristics.layering import Layering

    layering, patience = Layering(run), DEPTH.patience_per_vertex * run.puzzle.size
    if run.limits.seconds_left() <= DEPTH.thrift_seconds and not run.finished():
        patience = sys.maxsize  # this time was set aside for it
    with run.limits.until(time.monotonic() + DEPTH.thrift_seconds):
        layering.economise(np.random.default_rng(0), run.limits.expired, patience)
