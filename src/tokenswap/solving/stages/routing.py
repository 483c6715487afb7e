"""`auto`'s first schedule, and further tries of the router."""

from __future__ import annotations

import math
import sys
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tokenswap.algorithms.flow import cheapest_flow, heights_of
from tokenswap.bounds.distance import distance_bound
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.evidence import DistanceEvidence
from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.methods import METHODS, exact_formula
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import ROUTING, ensure_compiled, is_compiled, is_in_use

if TYPE_CHECKING:
    from tokenswap.heuristics.routing import Router

routers: WeakKeyDictionary[Run, Router] = WeakKeyDictionary()  # from `begin` to the tries


def begin(run: Run) -> None:
    formula = exact_formula(puzzle := run.puzzle)
    run.method = formula or "heuristic"
    if formula is None and (router := router_for(run)) is not None:
        from tokenswap.heuristics.routing import as_swaps

        run.offer(as_swaps(router.first_route()))
        bound = distance_bound(puzzle) if puzzle.is_tree else router.least_cost()
        run.prove(bound, DistanceEvidence(), "distance bound")
        if not puzzle.is_even and not puzzle.is_tree and _is_quickly_weighed(puzzle):
            METHODS["search"].begin(run)
    else:
        METHODS[formula or "search"].begin(run)


def _is_quickly_weighed(puzzle: Puzzle) -> bool:
    return puzzle.colours * len(puzzle.edges) <= AUTO.quick_weighing


def router_for(run: Run) -> Router | None:
    """Unless Python alone would be done before its kernels are loaded, or they do not fit."""
    size, limits = run.puzzle.size, run.limits
    if size > AUTO.most_routed_vertices or size**2 // 4 > limits.memory_left():
        return None
    if size <= AUTO.quick_in_python and not is_in_use(ROUTING):
        return None
    if not is_compiled(ROUTING) and not ensure_compiled(limits, run.announce, ROUTING):
        return None
    from tokenswap.heuristics.routing import Router

    if run not in routers:
        routers[run] = Router(run.puzzle)
    return routers[run]


def effort(request: Request) -> float:
    """The seconds for work that would never end by itself."""
    return AUTO.effort if math.isinf(request.seconds) else math.inf


def is_hurried(features: Features, request: Request) -> bool:
    seconds = AUTO.hurried_seconds + AUTO.hurried_per_swap * features.first_swaps
    return features.is_routed and request.seconds < min(seconds, AUTO.most_hurried_seconds)


def opening(features: Features, request: Request, *, is_needed: bool = False) -> list[Stage]:
    """Before any slower work. Without the router so far, only if it `is_needed`."""
    if not features.is_routed and not (is_needed and features.size <= AUTO.quick_in_python):
        return []
    is_known = features.is_tree or features.colours == features.size or not features.is_routed
    bound = Stage("the distance bound of the commonest colour", _bound_commonest)
    if not features.is_even:  # the router counts steps, and knows no costs
        is_known = features.is_tree or features.colours * features.edges <= AUTO.quick_weighing
        bound = Stage("the cheapest ways", METHODS["search"].begin, AUTO.weighing_share)
    return [*[bound] * (not is_known), tries(features, request, is_needed=is_needed)]


def tries(features: Features, request: Request, *, is_needed: bool = True) -> Stage:
    """Where there are cycles, a start decides which way round them most tokens go."""
    count, share = AUTO.tries, AUTO.tries_share
    if features.size > AUTO.most_converging_vertices:
        share = AUTO.large_tries_share
    elif is_needed and not features.is_tree:
        count = sys.maxsize
    return Stage(
        "tries of the router", partial(_try, count), share, share * effort(request), ROUTING
    )


def _bound_commonest(run: Run) -> None:
    puzzle = run.puzzle
    colour = puzzle.counts.index(max(puzzle.counts))
    ends = (
        [v for v, own in enumerate(end) if own == colour] for end in (puzzle.start, puzzle.target)
    )
    flow = cheapest_flow(puzzle, *ends)
    rows = [[colour, *heights_of(puzzle, flow)]] if run.wants_proof else None
    bound = routers[run].least_cost() + puzzle.weights[colour] * flow.total()
    run.prove(bound, DistanceEvidence(heights=rows), "distance bound")


def _try(count: int, run: Run) -> None:
    from tokenswap.heuristics.routing import Router

    (routers.pop(run, None) or Router(run.puzzle)).improve(run, count, run.limits.deadline)
