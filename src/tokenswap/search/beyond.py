"""What `auto` does where it expects no proof: good schedules first, then a better bound."""

from __future__ import annotations

import time
from functools import partial

import numpy as np

from tokenswap.bounds.size import lp_size
from tokenswap.run import Run
from tokenswap.search.descent import Descent
from tokenswap.search.pair_search import search
from tokenswap.search.polish import polish

_POLISHED_VERTICES = 300
_USEFUL_ITERATIONS = 2000  # of the LP, at about a nanosecond a constraint


def improve_beyond_reach(run: Run, seconds: float, *, can_search: bool) -> None:
    began, limits = time.monotonic(), run.limits
    will_search = can_search and lp_size(run.puzzle) * _USEFUL_ITERATIONS < seconds * 1e9
    will_polish = run.puzzle.size <= _POLISHED_VERTICES and max(run.puzzle.weights) <= 10**12
    Descent(run).improve(seconds * (0.2 if will_search else 0.7 if will_polish else 1))
    with limits.until(began + seconds):
        if will_search and not run.finished():
            run.method = "search"
            search(run)
        elif will_polish:
            limits.in_parallel(*(partial(_keep_polishing, run, n) for n in range(limits.workers)))


def _keep_polishing(run: Run, seed: int) -> None:
    random = np.random.default_rng(seed)
    while not run.finished():
        polish(run, random)
