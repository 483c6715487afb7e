"""Better schedules in the pauses of an exact search."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial

import numpy as np

from tokenswap.heuristics.annealing import anneal, is_spider
from tokenswap.heuristics.descent import Descent
from tokenswap.heuristics.polish import polish
from tokenswap.runtime.run import Run

_DESCENT_SHARE = 0.3  # of the first pause
_SPELL = 0.2  # seconds; reworking drifts among schedules of one cost, which a new spell forgets


class Improver:
    """Reworking and polishing by turns: each finds schedules that the other does not."""

    def __init__(self, run: Run) -> None:
        self._run, self._random = run, np.random.default_rng(0)
        self._descent: Descent | None = None

    def improve(self, seconds: float) -> None:
        """On all workers."""
        deadline = time.monotonic() + seconds
        if self._descent is None:
            self._descent = Descent(self._run)
            self._descent.improve(_DESCENT_SHARE * seconds)
            if is_spider(self._run.puzzle):
                anneal(self._run, self._run.swaps, self._random)
        task = partial(self.until, lambda: time.monotonic() > deadline, min(_SPELL, seconds / 2))
        self._run.limits.in_parallel(*[task] * self._run.limits.workers)

    def until(self, is_over: Callable[[], bool], spell: float = _SPELL) -> None:
        """On this thread."""
        run, random = self._run, self._random.spawn(1)[0]
        descent = self._descent or Descent(run)

        def timer() -> Callable[[], bool]:
            end = time.monotonic() + spell
            return lambda: time.monotonic() > end or is_over() or run.finished()

        while not is_over() and not run.finished():
            descent.rework(random, timer())
            has_rung = timer()
            while not has_rung():
                polish(run, random)
