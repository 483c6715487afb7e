"""One limit on the memory and the work of a check, so that a small file cannot ask for much.

Whatever builds clauses, counters or tables calls `charge` first. The allowance in force is found
through a context variable, so no kind of proof can forget to pass it on. The solvers share the
encoders and have no allowance, and for them `charge` does nothing.
"""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from contextvars import ContextVar

from tokenswap.problem.machine import machine_memory
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

_MEGABYTE = 1 << 20
# A true proof may be short though its formula is large, since the instance decides that size.
PER_VERTEX, MOST_FOR_VERTICES = 16 * _MEGABYTE, 1024 * _MEGABYTE
MEMORY_PER_UNIT, WORK_PER_UNIT = 2_000, 250_000  # a unit is a vertex, an edge or a byte of proof
_WORK_PER_MEMORY = 4


class Allowance:
    """`memory` limits the bytes that are held at once, and `work` those that are built in all."""

    def __init__(self, puzzle: Puzzle, memory_limit: int | None = None) -> None:
        self._memory_limit, self._units = memory_limit, puzzle.size + len(puzzle.edges)
        self._base = min(MOST_FOR_VERTICES, PER_VERTEX * puzzle.size)
        self.ceiling = memory_limit or machine_memory()
        self.held = self.built = 0

    @property
    def memory(self) -> int:
        return self._memory_limit or min(self.ceiling, self._base + MEMORY_PER_UNIT * self._units)

    @property
    def work(self) -> int:
        return _WORK_PER_MEMORY * max(self._base, self.memory) + WORK_PER_UNIT * self._units

    def add_units(self, units: int) -> None:
        self._units += units

    def charge(self, size: int) -> None:
        self.held, self.built = self.held + size, self.built + size
        if self.held > self.memory:
            raise _exceeded("hold", self.memory)
        if self.built > self.work:
            raise _exceeded("build, in all,", self.work)

    @contextlib.contextmanager
    def in_force(self) -> Iterator[None]:
        token = _current.set(self)
        try:
            yield
        finally:
            _current.reset(token)


_current = ContextVar[Allowance | None]("allowance", default=None)


def _exceeded(verb: str, limit: int) -> CheckFailed:
    return CheckFailed(
        f"checking the proof would {verb} over {limit // _MEGABYTE:,} MB, which is past its "
        "allowance; if you trust the file, give a larger memory limit (--memory-limit)"
    )


def is_metered() -> bool:
    return _current.get() is not None


def charge(size: int) -> None:
    """For so many bytes that are about to be built."""
    if (allowance := _current.get()) is not None:
        allowance.charge(size)


def credit_proof(length: int) -> None:
    """A proof of this many bytes has been read."""
    if (allowance := _current.get()) is not None:
        allowance.add_units(length)


def spare_memory() -> int:
    allowance = _current.get()
    return sys.maxsize if allowance is None else allowance.memory - allowance.held


def search_ceiling() -> int:
    """For a search that repeats the solver's, whose size no property of the file shows."""
    allowance = _current.get()
    return machine_memory() if allowance is None else allowance.ceiling


@contextlib.contextmanager
def released() -> Iterator[None]:
    """What is built inside is dropped at its end. It then counts as work, and not as memory."""
    allowance = _current.get()
    held = 0 if allowance is None else allowance.held
    yield
    if allowance is not None:
        allowance.held = held
