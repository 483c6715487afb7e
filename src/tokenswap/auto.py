"""What `auto` chooses for each component. docs/solving.md lists its routes."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING
from weakref import WeakKeyDictionary

from tokenswap.bounds.distance import colours_bound, distance_bound
from tokenswap.bounds.size import MOST_WEIGHT, has_few_arrangements, light_limit, lp_size
from tokenswap.methods import FAR_HEAVIER, METHODS, MOST_SEARCH_VERTICES, TINY, Choices
from tokenswap.models.engines import Engine
from tokenswap.models.formulations.epoch_zone import Zone
from tokenswap.models.formulations.local_clock import is_in_reach
from tokenswap.models.formulations.local_clock_edges import cuts
from tokenswap.problem.puzzle import Puzzle
from tokenswap.processes.side_by_side import side_by_side
from tokenswap.runtime.evidence import Evidence
from tokenswap.runtime.run import Run
from tokenswap.warm_up.compiling import ROUTING, ensure_compiled, is_compiled, is_in_use

if TYPE_CHECKING:
    from tokenswap.heuristics.routing import Router

_EXACT_VERTICES, _EXACT_LP = 64, 6_000_000  # beyond these, `auto` does not expect a proof
_MOST_REWORKED_VERTICES, _MOST_DESCENT_VERTICES = 300, 3000
_QUICK_IN_PYTHON, _MOST_ROUTED_VERTICES = 150, 30_000
_TRIES = 6
_MOST_TRIES, _ROUTER_SHARE = 20_000, 0.5  # of the time, where no proof is expected
_HURRIED, _HURRIED_PER_SWAP = 0.03, 1e-4  # seconds, in which a beam would not get far
_SMALL_LP = 50_000  # worth a search however short the time
_HEAD_START = 0.5  # seconds that the search has alone, in which most small instances end
# Seconds of search before skeletons, which take one to start. With many colours it is stronger.
_BEFORE_SKELETONS, _BEFORE_SKELETONS_WITH_CUTS = 1.2, 3.0
_TOKENS_PER_COLOUR = 2
_MOST_HEAVY_STEPS = 12  # that no schedule avoids; more have too many orders to list
_DEFAULT_EFFORT = 5.0  # seconds that `auto` spends beyond exact reach with no time limit
_SKELETON_EFFORT = 120.0  # the same, before that, for a tree with a few heavy tokens
# Of the LP, at about a nanosecond a constraint. On a small tree the bound pays sooner.
_USEFUL_ITERATIONS, _FEWEST_ITERATIONS = 2000, 600
# The shares of the time after the router's at which the descent and the reworking end.
_DESCENT_ENDS, _REWORK_ENDS, _REWORK_ENDS_FOR_SEARCH = 0.1, 0.9, 0.3


_routers: WeakKeyDictionary[Run, Router] = WeakKeyDictionary()  # from `begin` to `finish`


def exact_route(puzzle: Puzzle) -> str | None:
    """The polynomial algorithm that is exact here, if there is one."""
    routes = ("path", "star", "two-colour", "broom", "complete", "ring")
    return next((name for name in routes if METHODS[name].refusal(puzzle) is None), None)


def begin(run: Run) -> None:
    route = exact_route(run.puzzle)
    run.method = route or "heuristic"
    if route is None and (router := router_for(run)) is not None:
        from tokenswap.heuristics.routing import as_swaps

        run.offer(as_swaps(router.first_route()))
        bound = distance_bound(run.puzzle) if run.puzzle.is_tree else router.least_cost()
        run.prove(bound, Evidence("distance"), "distance bound")
    else:
        METHODS[route or "search"].begin(run)


def router_for(run: Run) -> Router | None:
    """Unless Python alone would be done before its kernels are loaded, or they do not fit."""
    size, limits = run.puzzle.size, run.limits
    if size > _MOST_ROUTED_VERTICES or size**2 // 4 > limits.memory_left():
        return None
    if size <= _QUICK_IN_PYTHON and not is_in_use(ROUTING):
        return None
    if not is_compiled(ROUTING) and not ensure_compiled(limits, run.announce, ROUTING):
        return None
    from tokenswap.heuristics.routing import Router

    if run not in _routers:
        _routers[run] = Router(run.puzzle)
    return _routers[run]


def finish(run: Run, choices: Choices) -> None:
    _route_again(run)
    if run.finished():
        return
    if (threshold := _heavy_threshold(run.puzzle)) is not None:
        _by_skeletons(run, choices, threshold)
    if not run.finished():
        _by_search(run, choices)


def _route_again(run: Run) -> None:
    """Further tries of the router: a few, or all the time where nothing else fits it."""
    if (router := _routers.pop(run, None)) is None:
        return
    puzzle, seconds, now = run.puzzle, run.limits.seconds_left(), time.monotonic()
    is_hurried = seconds < _HURRIED + _HURRIED_PER_SWAP * len(run.swaps)
    is_alone = is_hurried or puzzle.size > _MOST_DESCENT_VERTICES
    seconds = _DEFAULT_EFFORT if math.isinf(seconds) else seconds
    if not (is_hurried or puzzle.is_tree or puzzle.is_distinct):
        repeated = (colour for colour, count in enumerate(puzzle.counts) if count > 1)
        bound = router.least_cost() + colours_bound(puzzle, repeated, run.finished)
        run.prove(bound, Evidence("distance"), "distance bound")
    if is_alone:
        router.improve(run, sys.maxsize, now + seconds)
    else:
        router.improve(run, _TRIES, now + _DESCENT_ENDS * seconds)


def _heavy_threshold(puzzle: Puzzle) -> int | None:
    """The heaviest light weight, if the search by skeletons suits this puzzle."""
    if METHODS["search"].refusal(puzzle) or has_few_arrangements(puzzle, TINY):
        return None
    if lp_size(puzzle) > _EXACT_LP and not _is_coloured(puzzle):
        return None
    if (threshold := light_limit(puzzle, FAR_HEAVIER)) is None:
        return None
    return threshold if Zone(puzzle, threshold, 0).epochs <= _MOST_HEAVY_STEPS else None


def _is_coloured(puzzle: Puzzle) -> bool:
    return _TOKENS_PER_COLOUR * puzzle.colours <= puzzle.size


def _by_skeletons(run: Run, choices: Choices, threshold: int) -> None:
    if not ensure_compiled(run.limits, run.announce):
        return
    from tokenswap.search.skeletons.route import solve_by_skeletons

    head_start = _BEFORE_SKELETONS if _is_coloured(run.puzzle) else _BEFORE_SKELETONS_WITH_CUTS
    with run.limits.until(time.monotonic() + head_start):
        _by_search(run, choices)
    is_endless = run.puzzle.size > _EXACT_VERTICES and math.isinf(run.limits.seconds_left())
    with run.limits.until(time.monotonic() + _SKELETON_EFFORT if is_endless else math.inf):
        if not run.finished():
            run.method = "epochs"
            solve_by_skeletons(run, threshold)


def _by_search(run: Run, choices: Choices) -> None:
    puzzle = run.puzzle
    can_search = METHODS["search"].refusal(puzzle) is None
    iterations = _FEWEST_ITERATIONS if puzzle.is_tree else _USEFUL_ITERATIONS
    most_lp = min(_EXACT_LP, max(_SMALL_LP, run.limits.seconds_left() * 1e9 / iterations))
    if has_few_arrangements(puzzle, TINY) and puzzle.size <= MOST_SEARCH_VERTICES:
        run.method = "exhaustive"
        METHODS["exhaustive"].finish(run, choices)
    elif can_search and puzzle.size <= _EXACT_VERTICES and lp_size(puzzle) <= most_lp:
        run.method = "search"
        _beside_the_model(run, partial(METHODS["search"].finish, run, choices))
    elif puzzle.size <= _MOST_DESCENT_VERTICES and ensure_compiled(run.limits, run.announce):
        if puzzle.size <= _EXACT_VERTICES and (reason := METHODS["exhaustive"].refusal(puzzle)):
            run.announce(f"the search is not attempted, because {reason}")
        seconds = run.limits.seconds_left()
        seconds = _DEFAULT_EFFORT if math.isinf(seconds) else seconds
        with run.limits.until(time.monotonic() + seconds):
            _beside_the_model(run, partial(_improve, run, seconds, can_search=can_search))


def _beside_the_model(run: Run, work: Callable[[], None]) -> None:
    if not _model_pays(run.puzzle):
        work()
        return
    engine = Engine("local-clock", "sat")
    side_by_side(run, work, partial(engine.solve, run), _HEAD_START)
    if run.proved_by == engine.name:
        run.method = "sat"


def _model_pays(puzzle: Puzzle) -> bool:
    """Whether the local-clock model is worth one of the search's cores.

    It is where colours repeat, or few tokens have far to go. On a shuffle of distinct tokens the
    search reaches further.
    """
    if not puzzle.is_tree or not is_in_reach(puzzle):
        return False
    is_calm = sum(cut.forced for cut in cuts(puzzle)) <= puzzle.size
    return _is_coloured(puzzle) or is_calm


def _improve(run: Run, seconds: float, *, can_search: bool) -> None:
    """Where no proof is expected: good schedules first, then a better bound."""
    import numpy as np

    from tokenswap.heuristics.descent import Descent
    from tokenswap.heuristics.polish import keep_polishing
    from tokenswap.heuristics.routing import Router, length_is_cost

    if length_is_cost(run.puzzle):  # where the router's tries are quickest, and beat the beams
        began = time.monotonic()
        Router(run.puzzle).improve(run, _MOST_TRIES, began + _ROUTER_SHARE * seconds)
        seconds -= time.monotonic() - began
    if run.finished():
        return
    began, limits, descent = time.monotonic(), run.limits, Descent(run)
    if run.puzzle.size > _MOST_REWORKED_VERTICES:
        descent.improve(seconds)
        return
    will_search = can_search and lp_size(run.puzzle) * _USEFUL_ITERATIONS < seconds * 1e9
    randoms = [np.random.default_rng(seed) for seed in range(limits.workers)]
    descent.improve(seconds * _DESCENT_ENDS)
    with limits.until(began + seconds * (_REWORK_ENDS_FOR_SEARCH if will_search else _REWORK_ENDS)):
        limits.in_parallel(*(partial(descent.rework, random) for random in randoms))
    with limits.until(began + seconds):
        if will_search and not run.finished():
            run.method = "search"
            METHODS["search"].finish(run, Choices())
        elif max(run.puzzle.weights) <= MOST_WEIGHT:
            limits.in_parallel(*(partial(keep_polishing, run, random) for random in randoms))
