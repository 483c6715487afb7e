"""Make a finished solve's schedules shallow, where that takes next to no time."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from tokenswap.heuristics.shifting import Shifter
from tokenswap.heuristics.tuning import SHIFTING
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.solving.tuning import DEPTH
from tokenswap.warm_up.compiling import ROUTING, is_in_use

_AS_SHALLOW_AS_KNOWN = ("path formula", "star formula", "complete formula", "exhaustive search")


def _allowance(seconds: float) -> float:
    least = min(DEPTH.least_flattening, DEPTH.hurried_flattening_share * seconds)
    return min(max(least, DEPTH.flattening_share * seconds), DEPTH.most_flattening)


def seconds_to_keep(limits: Limits) -> float:
    return 0 if math.isinf(limits.deadline) else _allowance(limits.seconds_left())


def flatten(runs: list[Run], limits: Limits) -> None:
    """The deepest first. Once another is deeper, a component's depth no longer matters."""
    if limits.stopped not in (None, "time limit"):
        return
    taken = max(time.monotonic() - limits.started, DEPTH.least_flattening)
    seconds = max(_allowance(taken), DEPTH.least_flattening)
    end, least = min(time.monotonic() + seconds, limits.deadline), 1
    runs = [run for run in runs if run.proved_by not in _AS_SHALLOW_AS_KNOWN]
    for run in sorted(runs, key=lambda run: -len(run.swaps)):
        if len(run.swaps) * DEPTH.seconds_per_flattened_swap > end - time.monotonic():
            return
        swaps = flattened(run.puzzle, run.swaps, lambda: time.monotonic() > end, least)
        run.offer(swaps, wins_ties=True)
        least = max(least, depth_in(swaps))


def flattened(puzzle: Puzzle, swaps: Swaps, should_stop: Callable[[], bool], least: int) -> Swaps:
    """In plain Python unless the kernels are loaded, and not at all if that would take long."""
    is_compiled, depth = is_in_use(ROUTING), depth_in(swaps)
    most = SHIFTING.most_cells if is_compiled else SHIFTING.most_cells_in_python
    if depth <= max(least, 2) or depth * len(puzzle.edges) > most:
        return swaps
    shifter = Shifter(puzzle, is_compiled=is_compiled)
    patience = min(DEPTH.flattening_patience, 2 * len(swaps))
    return [swaps, *shifter.flatten(swaps, should_stop, patience, least)][-1]
