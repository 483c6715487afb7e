"""The router and the annealer as stages of a plan."""

from __future__ import annotations

import math
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tokenswap.algorithms.flow import cheapest_flow, heights_of
from tokenswap.engines.annealing.warm_up import ANNEALING_KERNELS, ROUTER_KERNELS
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.common.first_schedule import first_schedule
from tokenswap.engines.common.sizes import TINY, has_few_arrangements
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import DistanceCertificate
from tokenswap.runtime.compiling import have_kernels, is_compiled, is_in_use
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import Stage

if TYPE_CHECKING:
    from tokenswap.engines.annealing.router import Router

QUICK_IN_PYTHON = 150  # vertices, which plain Python routes before the kernels would be loaded
_BEFORE_A_COMPILE = 1000  # the same, before they would be compiled
QUICK_TRANSPORT = 30_000  # colours times edges, for a bound under edge costs before other work
_MOST_ROUTED_VERTICES = 30_000  # the router's memory is their square
_PEELING_SHARE = 0.3  # of the time, at most; it ends early where it does not pay

routers: WeakKeyDictionary[Run, Router] = WeakKeyDictionary()  # kept for the further tries


def begin(run: Run) -> None:
    """A first schedule and the distance bound, by the router where that is quicker."""
    if (router := router_for(run)) is None:
        first_schedule(run)
        return
    from tokenswap.engines.annealing.router import as_swaps

    run.offer(as_swaps(router.first_route()))
    bound = distance_bound(puzzle) if (puzzle := run.puzzle).is_tree else router.least_cost()
    run.prove(bound, DistanceCertificate(), "distance bound")
    is_quick = puzzle.colours * len(puzzle.edges) <= QUICK_TRANSPORT
    if not puzzle.is_even and not puzzle.is_tree and is_quick:
        first_schedule(run)


def _is_quicker_in_python(puzzle: Puzzle) -> bool:
    if clock.counts_work():  # the choice must not depend on earlier solves
        return has_few_arrangements(puzzle, TINY)
    if is_in_use(ROUTER_KERNELS):
        return False
    return puzzle.size <= (QUICK_IN_PYTHON if is_compiled(ROUTER_KERNELS) else _BEFORE_A_COMPILE)


def router_for(run: Run) -> Router | None:
    """None if plain Python would be done before the kernels are loaded, or if it does not fit."""
    size, limits = run.puzzle.size, run.limits
    if size > _MOST_ROUTED_VERTICES or size**2 // 4 > limits.memory_left():
        return None
    if _is_quicker_in_python(run.puzzle):
        return None
    if not is_compiled(ROUTER_KERNELS) and not have_kernels(run, ROUTER_KERNELS):
        return None
    from tokenswap.engines.annealing.router import Router

    if run not in routers:
        routers[run] = Router(run.puzzle)
    return routers[run]


def _bound_commonest(run: Run) -> None:
    puzzle = run.puzzle
    colour = puzzle.counts.index(max(puzzle.counts))
    ends = (
        [v for v, own in enumerate(end) if own == colour] for end in (puzzle.start, puzzle.target)
    )
    flow = cheapest_flow(puzzle, *ends)
    rows = [[colour, *heights_of(puzzle, flow)]] if run.wants_proof else None
    bound = routers[run].least_cost() + puzzle.weights[colour] * flow.total()
    run.prove(bound, DistanceCertificate(heights=rows), "distance bound")


COMMONEST_COLOUR = Stage("the distance bound of the commonest colour", _bound_commonest)


def router_tries(count: int, share: float, most_seconds: float) -> Stage:
    return Stage("tries of the router", partial(_try, count), share, most_seconds, ROUTER_KERNELS)


def _try(count: int, run: Run) -> None:
    from tokenswap.engines.annealing.router import Router

    (routers.pop(run, None) or Router(run.puzzle)).improve(run, count, run.limits.deadline)


def _peel(run: Run) -> None:
    from tokenswap.engines.annealing.peeling import try_peelings

    try_peelings(run)


PEELING = Stage("peelings that park tokens", _peel, _PEELING_SHARE, kernels=ANNEALING_KERNELS)


def annealing(own_seconds: float = math.inf) -> Stage:
    """After `own_seconds` it leaves its workers to the model beside it."""
    name = "annealing" + f" for up to {own_seconds:.2g} s" * math.isfinite(own_seconds)
    return Stage(name, partial(_anneal, own_seconds), kernels=ANNEALING_KERNELS)


def _anneal(seconds: float, run: Run) -> None:
    from tokenswap.engines.annealing.annealer import Annealer

    Annealer(run).improve(min(seconds, run.limits.seconds_left()))
