"""What `auto` does where it expects no proof: good schedules first, then a better bound."""

from __future__ import annotations

import time
from functools import partial

import numpy as np

from tokenswap.bounds.size import MOST_WEIGHT, lp_size
from tokenswap.run import Run
from tokenswap.search.descent import Descent
from tokenswap.search.pair_search import search
from tokenswap.search.polish import polish

_REWORKED_VERTICES = 300
_USEFUL_ITERATIONS = 2000  # of the LP, at about a nanosecond a constraint


def improve_beyond_reach(run: Run, seconds: float, *, can_search: bool) -> None:
    began, limits, descent = time.monotonic(), run.limits, Descent(run)
    if run.puzzle.size > _REWORKED_VERTICES:
        descent.improve(seconds)
        return
    will_search = can_search and lp_size(run.puzzle) * _USEFUL_ITERATIONS < seconds * 1e9
    randoms = [np.random.default_rng(seed) for seed in range(limits.workers)]
    descent.improve(seconds * 0.1)
    with limits.until(began + seconds * (0.3 if will_search else 0.9)):
        limits.in_parallel(*(partial(descent.rework, random) for random in randoms))
    with limits.until(began + seconds):
        if will_search and not run.finished():
            run.method = "search"
            search(run)
        elif max(run.puzzle.weights) <= MOST_WEIGHT:
            limits.in_parallel(*(partial(_keep_polishing, run, random) for random in randoms))


def _keep_polishing(run: Run, random: np.random.Generator) -> None:
    while not run.finished():
        polish(run, random)
