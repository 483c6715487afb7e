"""`auto`'s first schedule, and further tries of the router."""

from __future__ import annotations

import math
import sys
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tokenswap.bounds.distance import colours_bound, distance_bound
from tokenswap.runtime.evidence import Evidence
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
    formula = exact_formula(run.puzzle)
    run.method = formula or "heuristic"
    if formula is None and (router := router_for(run)) is not None:
        from tokenswap.heuristics.routing import as_swaps

        run.offer(as_swaps(router.first_route()))
        bound = distance_bound(run.puzzle) if run.puzzle.is_tree else router.least_cost()
        run.prove(bound, Evidence("distance"), "distance bound")
    else:
        METHODS[formula or "search"].begin(run)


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


def _is_hurried(features: Features, request: Request) -> bool:
    return request.seconds < AUTO.hurried_seconds + AUTO.hurried_per_swap * features.first_swaps


def is_alone(features: Features, request: Request) -> bool:
    is_large = features.size > AUTO.most_descent_vertices
    return features.is_routed and (is_large or _is_hurried(features, request))


def alone(features: Features, request: Request) -> list[Stage]:
    tries = Stage("the router's tries", partial(_try, sys.maxsize), most_seconds=effort(request))
    return [tries] if _is_hurried(features, request) else [*_bound(features), tries]


def opening(features: Features, request: Request) -> list[Stage]:
    """Before any slower work."""
    if not features.is_routed:
        return []
    work, share = partial(_try, AUTO.tries), AUTO.tries_share
    return [
        *_bound(features),
        Stage("a few tries of the router", work, share, share * effort(request)),
    ]


def _bound(features: Features) -> list[Stage]:
    is_known = features.is_tree or features.colours == features.size
    return [] if is_known else [Stage("the distance bound of repeated colours", _bound_colours)]


def _bound_colours(run: Run) -> None:
    repeated = (colour for colour, count in enumerate(run.puzzle.counts) if count > 1)
    bound = routers[run].least_cost() + colours_bound(run.puzzle, repeated, run.finished)
    run.prove(bound, Evidence("distance"), "distance bound")


def _try(tries: int, run: Run) -> None:
    routers.pop(run).improve(run, tries, run.limits.deadline)
