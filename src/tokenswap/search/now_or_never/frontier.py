"""What is left of one now-or-never tree, in parts that threads or machines can take."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from tokenswap.kernels.arrays import Array
from tokenswap.problem.puzzle import Swaps
from tokenswap.search.tuning import BRANCH

# A path from the root, a row for each branching: the edge, whether it was swapped, and whether
# the other branch is owed. The part is the subtree at the path's end, and the branches owed.
Part = Array
WHOLE_TREE: Part = np.zeros((0, 3), np.int32)
_SWAPPED, _OWED = 1, 2


@dataclass(frozen=True)
class Step:
    """The outcome of some work on a part."""

    nodes: int
    rest: Part | None = None
    found: Swaps | None = None


def split(part: Part) -> list[Part]:
    """The first branch owed, which tends to be the largest, and the rest."""
    if not len(owed := np.flatnonzero(part[:, _OWED])):
        return [part]
    rest = part.copy()
    rest[owed[0], _OWED] = 0
    other = rest[: owed[0] + 1].copy()
    other[-1, _SWAPPED] ^= 1
    return [rest, other]


class Frontier:
    """A part that is taken stays in `parts` until its step is back, so none is ever lost."""

    def __init__(self, parts: Iterable[Part] = (WHOLE_TREE,), nodes: int = 0) -> None:
        self.nodes = nodes
        self.found: Swaps | None = None
        self._waiting, self._taken = list(parts), dict[int, Part]()
        self._splits = 0
        self._tickets, self._change = itertools.count(), threading.Condition()

    @property
    def has_ended(self) -> bool:
        return self.found is not None or not self.parts()

    @property
    def busy(self) -> int:
        """How many parts are out."""
        return len(self._taken)

    def parts(self) -> list[Part]:
        with self._change:
            return [*self._taken.values(), *self._waiting]

    def take(self, hands: int, patience: float = 0) -> tuple[int, Part] | None:
        """A ticket and a part, after splitting them so that more of the `hands` can have one."""
        with self._change:
            if not self._waiting and self._taken:
                self._change.wait(patience)
            while self._splits and 0 < len(self._waiting) < hands - len(self._taken):
                at = min(range(len(self._waiting)), key=lambda at: _first_owed(self._waiting[at]))
                if len(halves := split(self._waiting[at])) == 1:
                    break
                self._waiting[at : at + 1] = halves
                self._splits -= 1
            if not self._waiting:
                return None
            self._taken[ticket := next(self._tickets)] = part = self._waiting.pop()
            return ticket, part

    def give_back(self, ticket: int, step: Step) -> None:
        with self._change:
            self.nodes += step.nodes
            self.found = self.found or step.found
            if step.rest is not None:
                self._waiting.append(step.rest)
                self._splits = min(self._splits + BRANCH.splits, BRANCH.splits * len(self._waiting))
            del self._taken[ticket]
            self._change.notify_all()

    def reclaim(self) -> None:
        """The parts whose steps will never be back."""
        with self._change:
            self._waiting += self._taken.values()
            self._taken.clear()


def _first_owed(part: Part) -> float:
    return min(np.flatnonzero(part[:, _OWED])[:1], default=np.inf)
