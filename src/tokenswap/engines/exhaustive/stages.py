"""Exhaustive search as a stage of a plan."""

from __future__ import annotations

from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.common.first_schedule import tiny_run
from tokenswap.engines.common.sizes import TINY, has_few_arrangements
from tokenswap.engines.exhaustive.in_python import dijkstra
from tokenswap.runtime.certificates import DistanceCertificate
from tokenswap.runtime.compiling import Kernels, have_kernels
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage


def begin(run: Run) -> None:
    run.offer(happy_swaps(run.puzzle))
    if run.proves_bound:  # its own bounds have no certificate
        run.prove(distance_bound(run.puzzle), DistanceCertificate(), "distance bound")


def _compiled(run: Run | None = None) -> None:
    from tokenswap.engines.exhaustive.dijkstra import exhaustive

    exhaustive(run or tiny_run())


def _search(run: Run) -> None:
    if has_few_arrangements(run.puzzle, TINY):
        dijkstra(run)
    elif have_kernels(run, DIJKSTRA_KERNELS):
        _compiled(run)


DIJKSTRA_KERNELS: Kernels = (_compiled,)
EXHAUSTIVE_SEARCH = Stage("exhaustive search", _search, method="exhaustive")
