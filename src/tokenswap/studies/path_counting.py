"""Count and list the paths of the graph of cheapest steps. docs/optima.md has the arguments."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

import numpy as np

from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Edge

_ROWS = 20_000  # worked on at once


class Paths:
    """`steps[a, e]` is where edge e leads from arrangement a, or -1. The start is 0.

    An array over the arrangements has one more entry, which -1 picks. `poll` may raise.
    """

    def __init__(self, steps: Array, edges: Sequence[Edge], poll: Callable[[], None]) -> None:
        self.steps, self.edges, self._poll = steps, edges, poll
        ends = np.array(edges)
        self._commute = (ends[:, None, :, None] != ends[None, :, None, :]).all(axis=(2, 3))
        is_done, waiting, self._rounds = (
            np.arange(len(steps) + 1) == len(steps),
            np.arange(len(steps)),
            [],
        )
        while len(waiting):
            poll()
            is_ready = is_done[steps[waiting]].all(axis=1)
            self._rounds.append(waiting[is_ready])
            is_done[waiting[is_ready]], waiting = True, waiting[~is_ready]

    def _backwards(self) -> Iterator[Array]:
        """Arrangements whose steps all lead to earlier ones, after the target."""
        for rows in self._rounds[1:]:
            for first in range(0, len(rows), _ROWS):
                self._poll()
                yield rows[first : first + _ROWS]

    def _from_target(self) -> Array:
        counts = np.zeros(len(self.steps) + 1, object)
        counts[self._rounds[0]] = 1
        return counts

    def count(self, without: Sequence[int] = (), factor: int = 1) -> int:
        """Of the paths that use none of these edges, each times `factor` for every step."""
        counts = self._from_target()
        for rows in self._backwards():
            counts[rows] = factor * counts[np.delete(self.steps[rows], list(without), 1)].sum(
                axis=1
            )
        return int(counts[0])

    def count_by_length(self, total: int) -> list[int]:
        """Each length's count is a digit of one number, in a base that holds the `total`."""
        packed = self.count(factor=1 << (bits := total.bit_length()))
        return [packed >> bits * at & (1 << bits) - 1 for at in range(len(self._rounds))]

    def uses_any(self, edges: Sequence[int]) -> bool:
        return bool((self.steps[:, list(edges)] >= 0).any())

    def least_uses(self) -> list[int]:
        """Of each edge, over all paths."""
        count = len(self.edges)
        least = np.zeros((len(self.steps) + 1, count), np.int16)
        for rows in self._backwards():
            own = np.full((len(rows), count), np.iinfo(np.int16).max, np.int16)
            for edge, heads in enumerate(self.steps[rows].T):
                at = np.flatnonzero(heads >= 0)
                own[at] = np.minimum(own[at], least[heads[at]] + (np.arange(count) == edge))
            least[rows] = own
        return list(least[0].tolist())

    @cached_property
    def _classes(self) -> Array:
        """Of the paths from each arrangement, up to the order of steps that commute."""
        counts = self._from_target()
        for rows in self._backwards():
            counts[rows] = self._beginning_with(
                rows, np.ones((len(rows), len(self.edges)), bool), counts
            )
        return counts

    def _beginning_with(self, rows: Array, allowed: Array, counts: Array) -> Array:
        """The classes that can begin with an allowed edge, by inclusion and exclusion."""
        totals, origin, sign = np.zeros(len(rows), object), np.arange(len(rows)), 1
        later = np.triu(self._commute)
        while len(rows):
            at, edge = np.nonzero(allowed & (self.steps[rows] >= 0))
            origin, rows, allowed = (
                origin[at],
                self.steps[rows[at], edge],
                allowed[at] & later[edge],
            )
            np.add.at(totals, origin, sign * counts[rows])
            sign = -sign
        return totals

    @property
    def class_count(self) -> int:
        return int(self._classes[0])

    def one_of_each_class(self) -> Iterator[list[int]]:
        """An edge is *asleep* if a path that takes it next was listed with that step earlier."""
        stack = [(0, list[int](), np.zeros(len(self.edges), bool))]
        while stack:
            at, path, asleep = stack.pop()
            if (
                self._beginning_with(np.array([at]), asleep[None], self._classes)[0]
                == self._classes[at]
            ):
                continue
            if not len(onward := np.flatnonzero(self.steps[at] >= 0)):
                yield path
            for edge in onward[~asleep[onward]].tolist()[::-1]:
                earlier = asleep | (np.arange(len(asleep)) < edge)
                stack.append(
                    (int(self.steps[at, edge]), [*path, edge], earlier & self._commute[edge])
                )


def interleavings(parts: Sequence[Paths]) -> Iterator[list[tuple[int, int]]]:
    """Every way through them all at once, as pairs of a part and an edge."""
    stack = [((0,) * len(parts), list[tuple[int, int]]())]
    while stack:
        places, path = stack.pop()
        moves = [
            ((*places[:part], head, *places[part + 1 :]), [*path, (part, edge)])
            for part, (own, at) in enumerate(zip(parts, places, strict=True))
            for edge, head in enumerate(own.steps[at].tolist())
            if head >= 0
        ]
        if not moves:
            yield path
        stack += moves[::-1]
