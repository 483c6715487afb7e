"""The search by skeletons as a stage of a plan."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from tokenswap.engines.common.first_schedule import TINY_STAR
from tokenswap.engines.common.sizes import MOST_WEIGHT, light_limit
from tokenswap.engines.potentials.warm_up import SEARCH_KERNELS
from tokenswap.engines.sat.formulations.table import LEAST_HEAVY_RATIO
from tokenswap.problem.errors import NotApplicable
from tokenswap.runtime.compiling import Kernels
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage

FAR_HEAVIER = 20  # the ratio of weights from which skeletons are few


def _phase_lp() -> None:
    from tokenswap.checker.bounds.live_phases import LivePhases
    from tokenswap.engines.heavy_tokens.phase_lp import PhaseLP

    phases = LivePhases(replace(TINY_STAR, weights=(9, 2, 1, 1)), 2, [(0, 3), (0, 3)])
    PhaseLP(phases).run(1, lambda: False)


SKELETON_KERNELS: Kernels = (*SEARCH_KERNELS, _phase_lp)


def skeletons(backend: str = "sat", *, is_last: bool = False) -> Stage:
    """If the stage `is_last` and the puzzle is out of its reach, the result says why."""
    work = partial(_solve, backend, is_last)
    return Stage("the skeletons of the epoch model", work, kernels=SKELETON_KERNELS)


def _solve(backend: str, is_last: bool, run: Run) -> None:
    from tokenswap.engines.heavy_tokens.search import solve_by_skeletons

    if is_last and max(run.puzzle.weights) > MOST_WEIGHT:
        raise NotApplicable(
            f"the epoch model takes weights up to {MOST_WEIGHT:,} times their divisor"
        )
    # The wider the gap in weight, the fewer skeletons a budget allows.
    limits = (light_limit(run.puzzle, ratio) for ratio in (FAR_HEAVIER, 4, LEAST_HEAVY_RATIO))
    if (reason := solve_by_skeletons(run, next(filter(None, limits)), backend)) and is_last:
        run.limits.stop(reason)
