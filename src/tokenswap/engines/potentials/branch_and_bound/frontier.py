"""What is left of one search tree, in parts that threads or machines can take."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Swaps

_SPLITS = 4  # of each unfinished part; most pending branches are too small for a task

# A path from the root, a row for each branching: the edge, whether it was swapped, and whether
# the other branch is pending. The part is the subtree at the path's end, and the branches pending.
Part = Array
Cube = Part  # one without pending branches, which is just a subtree
WHOLE_TREE: Part = np.zeros((0, 3), np.int32)
_SWAPPED, _PENDING = 1, 2


class Taken(NamedTuple):
    ticket: int
    part: Part


@dataclass(frozen=True)
class Explored:
    """The outcome of some work on a part."""

    nodes: int
    rest: Part | None = None
    found: Swaps | None = None


def split(part: Part) -> list[Part]:
    """Split off the first pending branch, which tends to be the largest."""
    if not len(pending := np.flatnonzero(part[:, _PENDING])):
        return [part]
    rest = part.copy()
    rest[pending[0], _PENDING] = 0
    other = rest[: pending[0] + 1].copy()
    other[-1, _SWAPPED] ^= 1
    return [rest, other]


class Frontier:
    """A part that is taken stays in `parts` until its outcome is recorded, so none is ever lost."""

    def __init__(self, parts: Iterable[Part] = (WHOLE_TREE,), nodes: int = 0) -> None:
        self.nodes = nodes
        self.found: Swaps | None = None
        self._waiting, self._taken = list(parts), dict[int, Part]()
        self._splits = 0
        self._tickets, self._lock = itertools.count(), threading.Lock()

    @property
    def has_ended(self) -> bool:
        return self.found is not None or not self.parts()

    @property
    def busy(self) -> int:
        """The number of parts that workers hold."""
        return len(self._taken)

    def parts(self) -> list[Part]:
        with self._lock:
            return [*self._taken.values(), *self._waiting]

    def take(self, workers: int) -> Taken | None:
        """Take a part. First the waiting parts are split, so that more of the `workers` can have
        one.
        """
        with self._lock:
            while self._splits and 0 < len(self._waiting) < workers - len(self._taken):
                at = min(
                    range(len(self._waiting)), key=lambda at: _first_pending(self._waiting[at])
                )
                if len(halves := split(self._waiting[at])) == 1:
                    break
                self._waiting[at : at + 1] = halves
                self._splits -= 1
            if not self._waiting:
                return None
            self._taken[ticket := next(self._tickets)] = part = self._waiting.pop()
            return Taken(ticket, part)

    def record(self, ticket: int, explored: Explored) -> None:
        with self._lock:
            self.nodes += explored.nodes
            self.found = self.found or explored.found
            if explored.rest is not None:
                self._waiting.append(explored.rest)
                self._splits = min(self._splits + _SPLITS, _SPLITS * len(self._waiting))
            del self._taken[ticket]

    def put_back(self, ticket: int) -> None:
        with self._lock:
            self._waiting.append(self._taken.pop(ticket))


def _first_pending(part: Part) -> float:
    return min(np.flatnonzero(part[:, _PENDING])[:1], default=np.inf)
