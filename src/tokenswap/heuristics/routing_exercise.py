"""One call of each kernel of `routing`, for the warm-up."""

from __future__ import annotations

from collections.abc import Callable

from tokenswap.heuristics.routing import Router, distance_matrix
from tokenswap.runtime.run import Run


def call_kernels(poor_run: Callable[[], Run]) -> None:
    Router(puzzle := poor_run().puzzle).route()
    distance_matrix(puzzle)
