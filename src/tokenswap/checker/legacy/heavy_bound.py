"""The heavy bound, which `table` proofs of release 0.1.0 may name; see the lemma `heavy-bound`.

The heavy tokens cut the tree into regions. An *outline* of an arrangement says where the
heavy tokens are and which colours each region holds, but not in what order. We charge only
the heavy tokens' weight above the heaviest light one, so this bound adds to any bound for
the puzzle whose weights are cut down to that.

A proof names only how many outlines were settled, so the order in which they are settled must stay.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from tokenswap.checker.allowance import charge, released
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.problem.tree import RootedTree

_MOST_NEIGHBOURS = 20_000
_MOST_REACHED = 2_000_000

# An outline is an arrangement whose colours ascend within each region.
Outline = bytes


def lightened(puzzle: Puzzle, threshold: int) -> Puzzle:
    return replace(puzzle, weights=tuple(min(weight, threshold) for weight in puzzle.weights))


def split_off(
    puzzle: Puzzle, threshold: int, outlines: int
) -> tuple[Puzzle, Callable[[Sequence[int]], int]]:
    """The puzzle with no weight above the threshold, and a bound on the rest of the cost."""
    if not puzzle.is_tree or threshold < 1:
        raise CheckFailed("the heavy bound needs a tree and a positive threshold")
    (heavy := HeavyBound(puzzle, threshold)).settle(outlines)
    return lightened(puzzle, threshold), heavy.value


class HeavyBound:
    """Exact distances to the target for the outlines that A* has settled on its way back."""

    def __init__(self, puzzle: Puzzle, threshold: int) -> None:
        self.puzzle, self.threshold = puzzle, threshold
        self.excess = [max(0, weight - threshold) for weight in puzzle.weights]
        self.tree = RootedTree(puzzle)
        # What a token on a vertex must have paid to get there from the start.
        self.behind = [
            [excess * steps for steps in puzzle.distances_from(sources)]
            for excess, sources in zip(self.excess, puzzle.places(puzzle.start), strict=True)
        ]
        self._size = 200 + puzzle.size  # bytes, for an outline that is kept
        self.settled: dict[Outline, int] = {}
        self.is_full = False  # the next outline would take too long, or too much memory
        self._regions = cache(self._find_regions)
        target = self.outline(puzzle.target)
        self._reached = {target: 0}
        self._heap = [(self._paid(target), 0, target)]

    @property
    def frontier(self) -> int:
        """No unsettled outline lies on a way from the start that costs less."""
        return self._heap[0][0] if self._heap else 0

    def value(self, arrangement: Sequence[int]) -> int:
        outline = self.outline(arrangement)
        if (exact := self.settled.get(outline)) is not None:
            return exact
        return max(0, self.frontier - self._paid(outline))

    def settle(self, count: int) -> None:
        """Go on until `count` outlines are settled."""
        while self._heap and len(self.settled) < count and not self.is_full:
            _, negated, outline = self._heap[0]
            neighbours = list(itertools.islice(self._neighbours(outline), _MOST_NEIGHBOURS))
            if len(neighbours) == _MOST_NEIGHBOURS or len(self._reached) > _MOST_REACHED:
                self.is_full = True
                return
            self.settled[outline] = -negated
            with released():
                charge(len(neighbours) * self._size)
            for price, other in neighbours:
                cost = price - negated
                if cost < self._reached.get(other, cost + 1):
                    charge(self._size)
                    self._reached[other] = cost
                    heapq.heappush(self._heap, (cost + self._paid(other), -cost, other))
            while self._heap and self._heap[0][2] in self.settled:
                heapq.heappop(self._heap)

    def _paid(self, outline: Outline) -> int:
        return sum(self.behind[outline[vertex]][vertex] for vertex in self._heavy(outline))

    def _heavy(self, arrangement: Sequence[int]) -> tuple[int, ...]:
        excess = self.excess
        return tuple([vertex for vertex, colour in enumerate(arrangement) if excess[colour]])

    def _find_regions(self, heavy: tuple[int, ...]) -> dict[int, list[int]]:
        """For each vertex, those of its region. A heavy token is a region by itself."""
        charge(100 * self.puzzle.size)
        region: dict[int, list[int]] = {}
        for vertex in self.tree.order:
            parent = self.tree.parent[vertex]
            is_top = parent < 0 or parent in heavy or vertex in heavy
            region[vertex] = [] if is_top else region[parent]
            region[vertex].append(vertex)
        return region

    def outline(self, arrangement: Sequence[int]) -> Outline:
        colours = bytearray(arrangement)
        for vertex, region in self._regions(self._heavy(arrangement)).items():
            if vertex == region[0] and len(region) > 1:
                for place, colour in zip(region, sorted([colours[v] for v in region]), strict=True):
                    colours[place] = colour
        return bytes(colours)

    def _neighbours(self, outline: Outline) -> Iterator[tuple[int, Outline]]:
        """A heavy token steps into a region, swapping with any colour there.

        The step may cut that region into parts, and its colours divide among them freely.
        """
        heavy = self._heavy(outline)
        for u in heavy:
            for v in self.puzzle.neighbours[u]:
                region = self._regions(heavy)[v]
                after = self._regions(tuple(sorted({*heavy, v})))
                parts = [after[w] for w in self.puzzle.neighbours[v] if w in region]
                held = tuple(sorted(outline[w] for w in region))
                for (colour,), *shares in _divisions(held, (1, *map(len, parts))):
                    colours = bytearray(outline)
                    colours[u], colours[v] = colour, outline[u]
                    for part, share in zip(parts, shares, strict=True):
                        for vertex, token in zip(part, share, strict=True):
                            colours[vertex] = token
                    yield self.excess[outline[u]] + self.excess[colour], self.outline(colours)


def _divisions(held: tuple[int, ...], sizes: tuple[int, ...]) -> Iterator[list[tuple[int, ...]]]:
    """Every way to deal a sorted multiset into parts of these sizes."""
    if len(sizes) == 1:
        yield [held]
        return
    for taken, rest in _choices(held, sizes[0]):
        for others in _divisions(rest, sizes[1:]):
            yield [taken, *others]


def _choices(held: tuple[int, ...], size: int) -> Iterator[tuple[tuple[int, ...], tuple[int, ...]]]:
    if size == 0:
        yield (), held
    elif size <= len(held):
        copies = held.count(held[0])
        for count in range(min(copies, size) + 1):
            for taken, rest in _choices(held[copies:], size - count):
                yield held[:count] + taken, held[count:copies] + rest
