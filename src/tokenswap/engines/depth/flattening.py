"""Make a finished solve's schedules shallow, where that takes next to no time."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable

from tokenswap.engines.annealing.warm_up import ROUTER_KERNELS
from tokenswap.engines.depth.exchange_annealing import ExchangeAnnealer
from tokenswap.engines.depth.tuning import MOST_CELLS
from tokenswap.engines.depth.warm_up import FLATTENING_KERNELS
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.compiling import is_compiled, is_in_use, load_kernels
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

_FLATTENING_SHARE = 0.02  # of a solve's time, for making its schedule shallow
_HURRIED_FLATTENING_SHARE = 0.1  # the share instead, where the time limit is very short
_LEAST_FLATTENING = 0.02  # seconds, where the limit allows
_MOST_FLATTENING = 0.5  # seconds
_FLATTENING_PATIENCE = 60  # sweeps without a gain, before it ends early
_SECONDS_PER_FLATTENED_SWAP = 1e-5  # to lay a schedule out and replay it, twice
_MOST_CELLS_IN_PYTHON, _FEW_CELLS = 3000, 200

_AS_SHALLOW_AS_KNOWN = ("path formula", "star formula", "complete formula", "exhaustive search")


def _allowance(seconds: float) -> float:
    least = min(_LEAST_FLATTENING, _HURRIED_FLATTENING_SHARE * seconds)
    return min(max(least, _FLATTENING_SHARE * seconds), _MOST_FLATTENING)


def seconds_to_keep(limits: Limits) -> float:
    return 0 if math.isinf(limits.deadline) else _allowance(limits.seconds_left())


def flatten(runs: list[Run], limits: Limits) -> None:
    """Flatten the longest schedules first. Only the deepest component's depth matters."""
    if limits.stopped not in (None, limits.deadline_reason):
        return
    taken = max(clock.now() - limits.started, _LEAST_FLATTENING)
    seconds = max(_allowance(taken), _LEAST_FLATTENING)
    end, least = min(clock.now() + seconds, limits.deadline), 1
    runs = [run for run in runs if run.proved_by not in _AS_SHALLOW_AS_KNOWN]
    for run in sorted(runs, key=lambda run: -len(run.swaps)):
        if len(run.swaps) * _SECONDS_PER_FLATTENED_SWAP > end - clock.now():
            return
        swaps = flattened(run.puzzle, run.swaps, lambda: clock.now() > end, least)
        run.offer(swaps, wins_ties=True)
        least = max(least, depth_in(swaps))


def flattened(puzzle: Puzzle, swaps: Swaps, should_stop: Callable[[], bool], least: int) -> Swaps:
    """A shallower schedule of the same cost, or the same one if that would take long."""
    depth = depth_in(swaps)
    has_kernel = _has_kernel(depth * len(puzzle.edges))
    most = MOST_CELLS if has_kernel else _MOST_CELLS_IN_PYTHON
    if depth <= max(least, 2) or depth * len(puzzle.edges) > most:
        return swaps
    if has_kernel and clock.counts_work():
        load_kernels(FLATTENING_KERNELS, warnings.warn)
    exchange_annealer = ExchangeAnnealer(puzzle, is_compiled=has_kernel)
    patience = min(_FLATTENING_PATIENCE, 2 * len(swaps))
    return [swaps, *exchange_annealer.flatten(swaps, should_stop, patience, least)][-1]


def _has_kernel(cells: int) -> bool:
    """Whether Numba is loaded already, and nothing would have to be compiled."""
    if clock.counts_work():  # the choice must not depend on earlier solves
        return cells > _FEW_CELLS
    return is_in_use(ROUTER_KERNELS) and is_compiled(FLATTENING_KERNELS)
