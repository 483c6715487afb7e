"""Find a puzzle's automorphisms, by colour refinement and individualisation.

The *nodes* are the vertices and then the colours. A *labelling* gives each node a number that any
wanted automorphism must keep. The search is cut short on hard cases, which only loses symmetry.
"""

from __future__ import annotations

import itertools
from collections import Counter
from functools import lru_cache

from tokenswap.checker.automorphisms import MOST_AUTOMORPHISMS, keeps_start
from tokenswap.problem.puzzle import Puzzle

_MOST_REFINEMENTS = 300

Labelling = list[int]


@lru_cache(4)  # each turn of a search asks again
def automorphisms_of(puzzle: Puzzle) -> list[list[int]] | None:
    """Maps of the vertices that are likely to fix arrangements that a search meets; or None.

    A search uses only those of the list that fix its present arrangement. So the list has more
    than generators: for any two vertices of one orbit, a map between them that moves little else.
    """
    found = [*(start_automorphisms(puzzle) or ()), *_leaves_with_one_target(puzzle)]
    return [*map(list, dict.fromkeys(map(tuple, found)))][:MOST_AUTOMORPHISMS] or None


@lru_cache(4)
def start_automorphisms(puzzle: Puzzle) -> list[list[int]] | None:
    """Those that fix the start, and so map schedules to schedules; or None."""
    return _Search(puzzle).automorphisms() or None


def _leaves_with_one_target(puzzle: Puzzle) -> list[list[int]]:
    """Exchanges of two such leaves of one hub. Each applies whenever they hold the same colour."""
    alike: dict[tuple[int, ...], list[int]] = {}
    for v, (hub, *others) in enumerate(puzzle.neighbours):
        if not others:
            alike.setdefault((hub, puzzle.cost_of(hub, v), puzzle.target[v]), []).append(v)
    pairs = (pair for own in alike.values() for pair in itertools.combinations(own, 2))
    return [
        [{a: b, b: a}.get(v, v) for v in range(puzzle.size)]
        for a, b in itertools.islice(pairs, MOST_AUTOMORPHISMS)
    ]


class _Search:
    """For automorphisms that keep the start too."""

    def __init__(self, puzzle: Puzzle) -> None:
        self._puzzle, self._refinements, size = puzzle, 0, puzzle.size
        # Each node's links, as a kind and another node. An edge's kind is its cost.
        self._links = [
            [(puzzle.cost_of(u, v), v) for v in own] for u, own in enumerate(puzzle.neighbours)
        ]
        self._links += [[] for _ in puzzle.weights]
        for kind, end in ((0, puzzle.start), (-1, puzzle.target)):
            for vertex, colour in enumerate(end):
                self._links[vertex].append((kind, size + colour))
                self._links[size + colour].append((kind, vertex))
        (self._root,) = self._refined([[-1] * size + list(puzzle.weights)])

    def automorphisms(self) -> list[list[int]]:
        found: list[list[int]] = []
        for a, b in itertools.combinations(range(self._puzzle.size), 2):
            if self._root[a] == self._root[b] and not any(image[a] == b for image in found):
                found += filter(None, [self._mapping(self._root, self._root, a, b)])
            if len(found) == MOST_AUTOMORPHISMS:
                break
        return found

    def _refined(self, labellings: list[Labelling]) -> list[Labelling]:
        """Split labels by the neighbours' labels until none splits, alike in each labelling."""
        self._refinements, count = self._refinements + 1, 0
        while True:
            numbers: dict[tuple[object, ...], int] = {}
            labellings = [
                [
                    numbers.setdefault(
                        (label, *sorted((k, own[v]) for k, v in links)), len(numbers)
                    )
                    for label, links in zip(own, self._links, strict=True)
                ]
                for own in labellings
            ]
            if count == (count := len(numbers)):
                return labellings

    def _mapping(self, left: Labelling, right: Labelling, a: int, b: int) -> list[int] | None:
        """An automorphism that takes the left labels to the right ones, and a to b."""
        if self._refinements > _MOST_REFINEMENTS:
            return None
        left, right, size = list(left), list(right), self._puzzle.size
        left[a] = right[b] = -1
        left, right = self._refined([left, right])
        if Counter(left) != Counter(right):
            return None
        sources = sorted((v for v in range(size) if left[v] != right[v]), key=left.__getitem__)
        moved = dict(zip(sources, sorted(sources, key=right.__getitem__), strict=True))
        if keeps_start(self._puzzle, image := [moved.get(v, v) for v in range(size)]):
            return image
        shared = Counter(left)
        for u in [v for v in [*sources, *range(size)] if shared[left[v]] > 1][:1]:
            options = [v for v in [*sources, u, *range(size)] if right[v] == left[u]]
            tries = (self._mapping(left, right, u, v) for v in dict.fromkeys(options))
            return next(filter(None, tries), None)
        return None
