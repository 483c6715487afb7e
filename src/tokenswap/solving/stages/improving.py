"""Good schedules, where no proof is expected."""

from __future__ import annotations

import time
from functools import partial

from tokenswap.bounds.size import MOST_WEIGHT, lp_size
from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.methods import METHODS, Choices
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages.exact import clock_model
from tokenswap.solving.stages.routing import effort, opening
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import SEARCH


def stages(features: Features, request: Request) -> list[Stage]:
    return [*opening(features, request), beams(features, request)]


def beams(features: Features, request: Request) -> Stage:
    work = partial(_improve, can_search=features.search_refusal is None)
    return Stage("beams", work, 1, effort(request), SEARCH, guest=clock_model(features))


def _improve(run: Run, *, can_search: bool) -> None:
    """Where no proof is expected: good schedules first, then a better bound."""
    import numpy as np

    from tokenswap.heuristics.descent import Descent
    from tokenswap.heuristics.polish import keep_polishing
    from tokenswap.heuristics.routing import Router, length_is_cost

    seconds = run.limits.seconds_left()
    if run.puzzle.size <= AUTO.exact_vertices and (
        why := METHODS["exhaustive"].refusal(run.puzzle)
    ):
        run.announce(f"the search is not attempted, because {why}")
    if length_is_cost(run.puzzle):  # where the router's tries are quickest, and beat the beams
        began = time.monotonic()
        Router(run.puzzle).improve(run, AUTO.most_tries, began + AUTO.router_share * seconds)
        seconds -= time.monotonic() - began
    if run.finished():
        return
    began, limits, descent = time.monotonic(), run.limits, Descent(run)
    if run.puzzle.size > AUTO.most_reworked_vertices:
        descent.improve(seconds)
        return
    will_search = can_search and lp_size(run.puzzle) * AUTO.useful_iterations < seconds * 1e9
    randoms = [np.random.default_rng(seed) for seed in range(limits.workers)]
    descent.improve(seconds * AUTO.descent_ends)
    with limits.until(
        began + seconds * (AUTO.rework_ends_for_search if will_search else AUTO.rework_ends)
    ):
        limits.in_parallel(*(partial(descent.rework, random) for random in randoms))
    with limits.until(began + seconds):
        if will_search and not run.finished():
            run.method = "search"
            METHODS["search"].finish(run, Choices())
        elif max(run.puzzle.weights) <= MOST_WEIGHT:
            limits.in_parallel(*(partial(keep_polishing, run, random) for random in randoms))
