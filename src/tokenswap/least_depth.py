"""The methods for `--objective depth`. models/depth.md describes them."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from functools import partial

from tokenswap import auto
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.bounds.depth import depth_bound
from tokenswap.methods import METHODS, Choices, Method
from tokenswap.models.depths import SOLVERS, solve_depths
from tokenswap.problem.errors import InputError, NotApplicable
from tokenswap.problem.options import BACK_ENDS
from tokenswap.processes.child import Child
from tokenswap.processes.side_by_side import side_by_side
from tokenswap.runtime.evidence import DepthBoundEvidence
from tokenswap.runtime.run import Run
from tokenswap.warm_up.compiling import DEPTH, ensure_compiled, is_compiled

_EXACT_VERTICES = 50  # up to here the model has all workers, and with no limit goes on to a proof
_MOST_MODEL_VERTICES = 150  # for `auto`; beyond, not even its first depth is decided
_MOST_LAYERED_VERTICES = 3000
_TINY_VERTICES = 16  # the model is done before the kernels would be compiled
_DEFAULT_EFFORT = 10.0  # seconds, beyond exact reach and with no time limit
_SECONDS_PER_VERTEX, _FIRST_SHARE = 0.005, 0.3  # of annealing before the model, and of the time
_THRIFT_SECONDS, _THRIFT_SHARE, _PATIENCE_PER_VERTEX = 1.0, 0.1, 5


def depth_method(name: str, model: str | None) -> Method:
    if name != "auto" and name not in BACK_ENDS:
        raise InputError(
            f"objective: depth is for the methods auto, sat, cpsat and milp, not '{name}'"
        )
    if model not in (None, "layered"):
        raise InputError(f"model: '{model}' counts no layers; depth has a model of its own")
    return Method(_begin, partial(_finish, name), gives_proofs=METHODS[name].gives_proofs)


def _begin(run: Run) -> None:
    puzzle, furthest = run.puzzle, None
    if (router := auto.router_for(run)) is not None:
        from tokenswap.heuristics.routing import as_swaps

        run.offer(as_swaps(router.first_route()))
        furthest = router.furthest()
    else:
        run.offer(shorten(puzzle, happy_swaps(puzzle), run.limits.expired))
    grace = run.limits.expired if puzzle.size > _MOST_MODEL_VERTICES else lambda: False
    bound, vertex = depth_bound(puzzle, grace, furthest)
    run.prove(bound, DepthBoundEvidence(at=vertex), "depth bound")


def _finish(name: str, run: Run, choices: Choices) -> None:
    size, limits = run.puzzle.size, run.limits
    run.method = "heuristic" if name == "auto" else name
    seconds = limits.seconds_left()
    if name == "auto" and size > _EXACT_VERTICES and math.isinf(seconds):
        seconds = _DEFAULT_EFFORT
    with limits.until(time.monotonic() + seconds - min(_THRIFT_SECONDS, _THRIFT_SHARE * seconds)):
        if name != "auto" or size <= _EXACT_VERTICES:
            first = min(_SECONDS_PER_VERTEX * size, _FIRST_SHARE * seconds)
            if choices.presolve and _can_anneal(run):
                with limits.until(time.monotonic() + first):
                    _anneal(run)
            _by_model(run, "sat" if name == "auto" else name)
        elif not _can_anneal(run):
            return
        elif size <= _MOST_MODEL_VERTICES:
            model = partial(solve_depths, run, "sat", SOLVERS[0])
            side_by_side(
                run, partial(_anneal, run), model, _FIRST_SHARE * min(seconds, _DEFAULT_EFFORT)
            )
        else:
            _anneal(run)
    if name == "auto" and run.proved_by == "depth model":
        run.method = "sat"


def _can_anneal(run: Run) -> bool:
    size = run.puzzle.size
    if size > _MOST_LAYERED_VERTICES or (size <= _TINY_VERTICES and not is_compiled(DEPTH)):
        return False
    return ensure_compiled(run.limits, run.announce, DEPTH)


def _anneal(run: Run) -> None:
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

    if run.finished():
        return
    first, solvers = run.bound, SOLVERS[: run.limits.workers if backend == "sat" else 1]
    reasons = run.limits.in_parallel(*(partial(solve, solver) for solver in solvers))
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

    layering, patience = Layering(run), _PATIENCE_PER_VERTEX * run.puzzle.size
    if run.limits.seconds_left() <= _THRIFT_SECONDS and not run.finished():
        patience = sys.maxsize  # this time was set aside for it
    with run.limits.until(time.monotonic() + _THRIFT_SECONDS):
        layering.economise(np.random.default_rng(0), run.limits.expired, patience)
