"""The elementary answer that the exact methods begin with. It needs no kernel."""

from __future__ import annotations

from collections.abc import Callable

from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.certificates import DistanceCertificate
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

_MOST_SHORTENED = 2_000_000  # swaps
_SMALL = 200  # vertices
# Each engine compiles its kernels by solving this.
TINY_STAR = Puzzle(((0, 1), (0, 2), (0, 3)), (0, 2, 1, 3), (0, 1, 2, 3), (1, 1, 1, 1))


def first_schedule(run: Run) -> None:
    """The happy-swap algorithm's schedule, and the distance bound."""
    swaps, should_stop = happy_swaps(run.puzzle), _unless_small(run)
    run.offer(swaps)
    run.prove(distance_bound(run.puzzle, should_stop), DistanceCertificate(), "distance bound")
    if len(swaps) <= _MOST_SHORTENED and not run.is_optimal:
        run.offer(shorten(run.puzzle, swaps, should_stop))


def _unless_small(run: Run) -> Callable[[], bool]:
    """A small instance gets this answer in full, however short the time."""
    return run.limits.expired if run.puzzle.size > _SMALL else lambda: False


def tiny_run() -> Run:
    """A run on `TINY_STAR`, with a schedule that can be improved."""
    run = Run(TINY_STAR, Limits(workers=1))
    run.offer([(0, 1), (0, 2), (0, 1), (0, 3), (0, 3)])
    return run
