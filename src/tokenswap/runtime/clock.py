"""The clock that a solve's choices read, and the seed of its random numbers.

A repeatable solve counts *work* in place of time. Each loop `spend`s what its moves, iterations,
nodes or conflicts usually take, so a unit of work is about a second. Such a solve has one worker.
"""

from __future__ import annotations

import contextlib
import math
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar

_SALTS = 1_000_003  # a prime, so that two seeds seldom share a stream


class Clock:
    """Real time."""

    counts_work = False

    def __init__(self, seed: int = 0) -> None:
        self.seed = seed

    def now(self) -> float:
        return time.monotonic()

    def spend(self, work: float) -> None:
        """Real time passes by itself."""

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


class WorkClock(Clock):
    """In a child process, it knows the `limit` of its call, and tells `on_spent` of all work."""

    counts_work = True

    def __init__(
        self, seed: int = 0, limit: float = math.inf, on_spent: Callable[[], None] = lambda: None
    ) -> None:
        super().__init__(seed)
        self.limit, self._on_spent, self._work = limit, on_spent, 0.0

    def now(self) -> float:
        return self._work

    def spend(self, work: float) -> None:
        self._work += float(work)
        self._on_spent()


_REAL_TIME = Clock()
_current = ContextVar("clock", default=_REAL_TIME)


def current() -> Clock:
    return _current.get()


def now() -> float:
    return _current.get().now()


def spend(work: float) -> None:
    _current.get().spend(work)


def counts_work() -> bool:
    return _current.get().counts_work


def work_left() -> float:
    """For a solver in a child process that takes a limit of its own."""
    clock = _current.get()
    return clock.limit - clock.now() if isinstance(clock, WorkClock) else math.inf


def seeded(salt: int = 0) -> int:
    """A seed for one stream of random numbers."""
    return _current.get().seed * _SALTS + salt
