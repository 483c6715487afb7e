"""The first schedule and the stages for `--objective depth`. models/depth.md describes them."""

from __future__ import annotations

import sys
from dataclasses import replace
from functools import partial

from tokenswap.algorithms.assignment import destinations
from tokenswap.algorithms.complete import in_two_layers, is_complete
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.path import is_path, shallowest_path_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.algorithms.three_phases import grid_rows, three_phase_swaps
from tokenswap.engines.annealing.stages import router_for
from tokenswap.engines.depth.bound import depth_bound
from tokenswap.engines.depth.tuning import (
    DEPTH,
    MOST_LAYERED_VERTICES,
    MOST_MODEL_VERTICES,
    SAVING_SECONDS,
    TINY_VERTICES,
)
from tokenswap.engines.depth.warm_up import DEPTH_KERNELS
from tokenswap.engines.sat.driver import ModelSearch, race
from tokenswap.engines.sat.incumbent import Incumbent
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import BACK_ENDS
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import DepthBoundCertificate
from tokenswap.runtime.compiling import have_kernels, is_at_hand
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import ModelBeside, Stage

_SHORT = 20_000  # swaps
_SOLVERS = ("cadical195", "glucose4")  # raced, where there are workers for both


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
        from tokenswap.engines.annealing.router import as_swaps

        run.offer(as_swaps(router.first_route()))
        furthest = router.furthest()
    else:
        run.offer(shorten(puzzle, happy_swaps(puzzle), run.limits.expired))
    grace = run.limits.expired if puzzle.size > MOST_MODEL_VERTICES else lambda: False
    bound, vertex = depth_bound(puzzle, grace, furthest)
    run.prove(bound, DepthBoundCertificate(at=vertex), "depth bound")


def _in_three_phases(run: Run) -> None:
    for swaps in three_phase_swaps(run.puzzle, grid_rows(run.puzzle) or [], run.finished):
        run.offer(swaps)


def _by_depths(backend: str, solver: str, incumbent: Incumbent) -> None:
    from tokenswap.engines.depth.model import solve_depths

    solve_depths(incumbent, backend, solver)


def _solvers(backend: str) -> list[ModelSearch]:
    searches = (partial(_by_depths, backend, own) for own in _SOLVERS[: 1 + (backend == "sat")])
    return [ModelSearch("depth model", search, backend == "sat") for search in searches]


def _can_anneal(run: Run) -> bool:
    size = run.puzzle.size
    is_spared = size <= TINY_VERTICES and not is_at_hand(DEPTH_KERNELS, run.puzzle)
    if size > MOST_LAYERED_VERTICES or is_spared:
        return False
    return have_kernels(run, DEPTH_KERNELS)


def _anneal(run: Run) -> None:
    if not _can_anneal(run):
        return
    from tokenswap.engines.depth.penalty_annealing import PenaltyAnnealer
    from tokenswap.engines.depth.turns import keep_squeezing

    def work(worker: int) -> None:
        # The model takes a worker once it starts.
        keep_squeezing(
            run, penalty_annealer, worker, lambda: worker >= run.limits.workers or run.finished()
        )

    penalty_annealer = PenaltyAnnealer(run.puzzle)
    run.limits.in_parallel(*(partial(work, worker) for worker in range(run.limits.workers)))


def _by_model(backend: str, run: Run) -> None:
    race(run, _solvers(backend))
    if run.method == "heuristic" and run.proved_by == "depth model":
        run.method = "sat"


THREE_PHASES = Stage("a grid's three phases", _in_three_phases, method="heuristic")
ANNEALING_ON_LAYERS = Stage(
    "annealing on layers", _anneal, kernels=DEPTH_KERNELS, method="heuristic"
)


def annealing_on_layers_for(seconds: float) -> Stage:
    """After so long it leaves the model beside it alone."""

    def work(run: Run) -> None:
        with run.limits.until(clock.now() + seconds):
            _anneal(run)

    return replace(ANNEALING_ON_LAYERS, work=work)


def depth_model(backend: str) -> Stage:
    return Stage("the depth model", partial(_by_model, backend))


def depth_model_beside(delay: float) -> ModelBeside:
    return ModelBeside("depth model", _solvers("sat")[0], delay)


def drop_idle_swaps(run: Run) -> None:
    """Shorten the schedule. A short one gets this even past the time limit."""
    is_short = len(run.swaps) <= _SHORT
    run.offer(shorten(run.puzzle, run.swaps, (lambda: False) if is_short else run.limits.expired))


def save_swaps(run: Run) -> None:
    """A bounded effort on a cheaper schedule of the same depth."""
    if run.limits.expired() or not _can_anneal(run):
        return
    from tokenswap.engines.depth.penalty_annealing import PenaltyAnnealer
    from tokenswap.engines.depth.turns import cheaper_within

    failures, patience = 0, DEPTH.patience_per_vertex * run.puzzle.size
    if run.limits.seconds_left() <= SAVING_SECONDS and not run.finished():
        patience = sys.maxsize  # this time was set aside for it
    with run.limits.until(clock.now() + SAVING_SECONDS):
        penalty_annealer, stop = PenaltyAnnealer(run.puzzle), run.limits.expired
        for swaps in cheaper_within(run.cost, lambda: run.swaps, penalty_annealer, 0, stop):
            before = run.swaps
            run.offer(swaps)
            if (failures := (failures + 1) * (run.swaps is before)) > patience:
                return
