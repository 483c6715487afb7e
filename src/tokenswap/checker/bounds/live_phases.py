"""A skeleton's phases, less the places that are not yet or no longer needed.

models/epochs.md explains it.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from tokenswap.checker.bounds.phases import Phase, Phases, needed
from tokenswap.problem.arrays import Array
from tokenswap.problem.chains import pieces
from tokenswap.problem.puzzle import Edge, Puzzle


class Part(NamedTuple):
    """One phase's live places and the colours on them. `puzzle` numbers both afresh.

    The places are in the order of their `vertices`, so that skeletons can have equal parts.
    """

    vertices: tuple[int, ...]
    places: list[int]
    colours: list[int]
    puzzle: Puzzle


class Border(NamedTuple):
    """Between two phases: the places that may hold anything, their tokens, and all the others'."""

    places: list[int]
    counts: Counter[int]
    known: dict[int, int]


class LivePhases(Phases):
    """A place is *live* from the first phase in which it has an edge to the last.

    It holds its start's colour before, and its target's afterwards.
    """

    def __init__(self, puzzle: Puzzle, threshold: int, skeleton: Sequence[Edge]) -> None:
        super().__init__(puzzle, threshold, skeleton)
        self._hubs, union = super().hubs(), self.union
        self._first_vertices = [
            v for v, c in enumerate(puzzle.start) if puzzle.weights[c] <= threshold
        ]
        if union.is_uniform:  # or else it matters who is stepped past, and all stay live
            leader = union.component_of
            busy = {leader[p] for p, colour in enumerate(self.start) if colour != self.target[p]}
            edges = [{e for e in phase.edges if leader[e[0]] in busy} for phase in self.phases]
            for rule in (_hastened, _passed_back):  # each from the start, and then from the target
                edges = rule(union, rule(union, edges)[::-1])[::-1]
            self.phases = needed([
                replace(phase, edges={e: on_tree for e, on_tree in phase.edges.items() if e in own})
                for phase, own in zip(self.phases, edges, strict=True)
            ])  # fmt: skip
        self.spans = self._spans()

    def reversed(self) -> Self:
        mirror = super().reversed()
        mirror.spans = mirror._spans()
        return mirror

    def hubs(self) -> list[int]:
        return self._hubs

    def _spans(self) -> dict[int, range]:
        """The phases in which each place is live, if there are any."""
        if not self.union.is_uniform:
            return dict.fromkeys(range(self.union.size), range(len(self.phases)))
        times: dict[int, list[int]] = {}
        for time, phase in enumerate(self.phases):
            for place in {place for edge in phase.edges for place in edge}:
                times.setdefault(place, []).append(time)
        return {place: range(own[0], own[-1] + 1) for place, own in sorted(times.items())}

    def retiring(self) -> list[list[list[int]]]:
        """For each phase, the hubs and chains that are live in no later one."""
        spans, found = self.spans, [list[list[int]]() for _ in self.phases]
        for piece in pieces(self.union, self._hubs):
            if piece[0] in spans:
                found[spans[piece[0]][-1]].append(piece)
        return found

    def _tokens(self, woken_by: int, retired_by: int) -> Counter[int]:
        spans = self.spans.items()
        counts = Counter(self.start[place] for place, span in spans if span[0] <= woken_by)
        counts.subtract(self.target[place] for place, span in spans if span[-1] <= retired_by)
        return counts

    def is_feasible(self) -> bool:
        """Whether the live places have the colours for those that retire."""
        counts = [self._tokens(time, time) for time in range(len(self.phases))]
        return all(count >= 0 for own in counts for count in own.values())

    def parts(self) -> list[Part]:
        """Not of a reversed copy."""
        return [self._part(time, phase) for time, phase in enumerate(self.phases)]

    def _part(self, time: int, phase: Phase) -> Part:
        vertex = self._first_vertices
        for u, v in self.skeleton[: phase.time]:
            vertex = [{u: v, v: u}.get(own, own) for own in vertex]
        live = (place for place, span in self.spans.items() if time in span)
        places = sorted(live, key=vertex.__getitem__)
        vertices = tuple(vertex[place] for place in places)
        colours = sorted(counts := +self._tokens(time, time - 1))
        tokens = tuple(at for at, colour in enumerate(colours) for _ in range(counts[colour]))
        edges = tuple((vertices.index(u), vertices.index(v)) for u, v in phase.edges.values())
        weights = tuple(self.weights[colour] for colour in colours)
        return Part(vertices, places, colours, Puzzle(edges, tokens, tokens, weights))

    def borders(self) -> list[Border]:
        return [self._border(time) for time in range(len(self.phases) - 1)]

    def _border(self, time: int) -> Border:
        spans, counts = self.spans, +self._tokens(time, time)
        known = {p: self.target[p] for p, span in spans.items() if span[-1] <= time}
        known |= {p: self.start[p] for p, span in spans.items() if span[0] > time}
        places = [place for place in spans if place not in known]
        if len(counts) > 1:
            return Border(places, counts, known)
        return Border([], Counter(), known | dict(zip(places, counts.elements(), strict=True)))

    def spread(self, part: Part, phi: Array) -> Array:
        """A part's potential over all places and colours, with zero for the others."""
        whole = np.zeros((self.union.colours, self.union.size) * 2, np.int64)
        whole[np.ix_(part.colours, part.places, part.colours, part.places)] = phi
        return whole


def _hastened(union: Puzzle, edges: list[set[Edge]]) -> list[set[Edge]]:
    """If one phase has all the later edges of a region, their swaps can as well be made in it."""
    for time, own in enumerate(edges):
        later = set[Edge]().union(*edges[time + 1 :])
        leader = replace(union, edges=tuple(later)).component_of
        growing = {leader[u] for u, _ in later - own}
        edges[time + 1 :] = [
            {e for e in each if leader[e[0]] in growing} for each in edges[time + 1 :]
        ]
    return edges


def _passed_back(union: Puzzle, edges: list[set[Edge]]) -> list[set[Edge]]:
    """So can those of one phase's region, if the phase before has all its edges."""
    for time in range(len(edges) - 1, 0, -1):
        leader = replace(union, edges=tuple(edges[time])).component_of
        growing = {leader[u] for u, _ in edges[time] - edges[time - 1]}
        edges[time] = {edge for edge in edges[time] if leader[edge[0]] in growing}
    return edges


def rises(border: Border, earlier: Array, later: Array) -> tuple[Array, int]:
    """What the potential gains at a border, given both phases' over all places.

    It is the sum of the first over the pairs on the border's places, divided by one less than
    their number, plus the second. Pairs that cannot occur are zero.
    """
    places, counts, known = border
    others, colours = list(known), list(known.values())
    gain, tokens = later - earlier, np.array([counts[c] for c in range(len(later))], np.int64)
    beside = gain[:, :, colours, others]
    alone = beside.sum(axis=2)[:, places]
    fixed = int(np.triu(beside[colours, others], 1).sum())
    pairs = (len(places) - 1) * gain[:, places][..., places] + alone[:, :, None, None] + alone
    occurs = (tokens > 0)[:, None] & (tokens > np.eye(len(tokens), dtype=np.int64))
    return pairs * (occurs[:, None, :, None] & ~np.eye(len(places), dtype=bool)[:, None]), fixed


def raise_level(phi: Array, amount: int) -> None:
    """Add this to the potential of every arrangement."""
    phi[:, 0, :, 1] += amount
    phi[:, 1, :, 0] += amount
