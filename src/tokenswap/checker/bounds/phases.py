"""What is left of a puzzle once the heavy tokens' steps are fixed. models/epochs.md explains it."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Self

from tokenswap.problem.puzzle import Edge, Puzzle, Swaps


@dataclass
class Phase:
    edges: dict[Edge, Edge]  # between places, and the tree's edge that each then is
    time: int  # the heavy steps before it
    displaced: list[int] = field(default_factory=list)  # places stepped past since the last phase


class Phases:
    """A *place* is where a light token stands. A heavy step moves a place, with its token.

    Places are numbered like the vertices that light tokens start on, and the light colours in
    their order. A schedule costs `fixed`, plus its light swaps, plus each displaced token's
    weight above the lightest.
    """

    def __init__(self, puzzle: Puzzle, threshold: int, skeleton: Sequence[Edge]) -> None:
        self.skeleton, self.backwards = skeleton, False
        colours = [c for c, weight in enumerate(puzzle.weights) if weight <= threshold]
        rank = {colour: at for at, colour in enumerate(colours)}
        self.weights = tuple(puzzle.weights[colour] for colour in colours)
        vertices = [v for v, colour in enumerate(puzzle.start) if colour in rank]
        place = {vertex: at for at, vertex in enumerate(vertices)}
        self.start = tuple(rank[puzzle.start[vertex]] for vertex in vertices)
        heavy = {v: colour for v, colour in enumerate(puzzle.start) if colour not in rank}
        self.fixed, displaced, phases = 0, list[int](), []
        for time in range(len(skeleton) + 1):
            free = ((u, v) for u, v in puzzle.edges if u in place and v in place)
            edges = {(min(place[u], place[v]), max(place[u], place[v])): (u, v) for u, v in free}
            phases.append(Phase(edges, time, displaced))
            if time < len(skeleton):
                (u, v), other = (
                    skeleton[time],
                    dict(zip(skeleton[time], skeleton[time][::-1], strict=True)),
                )
                displaced = [place[end] for end in (u, v) if end in place]
                self.fixed += sum(puzzle.weights[heavy[end]] for end in (u, v) if end in heavy)
                self.fixed += len(displaced) * min(self.weights)
                place = {other.get(vertex, vertex): at for vertex, at in place.items()}
                heavy = {other.get(vertex, vertex): colour for vertex, colour in heavy.items()}
        self.is_complete = all(puzzle.target[vertex] == colour for vertex, colour in heavy.items())
        final = sorted(place, key=place.__getitem__)
        self.target = tuple(rank.get(puzzle.target[vertex], 0) for vertex in final)
        self.phases = needed(phases) if len(set(self.weights)) == 1 else phases
        every_edge = dict.fromkeys(edge for phase in self.phases for edge in phase.edges)
        self.union = Puzzle(tuple(every_edge), self.start, self.target, self.weights)

    def reversed(self) -> Self:
        """The same places, from the target to the start."""
        mirror, last = copy.copy(self), len(self.skeleton)
        mirror.skeleton, mirror.backwards = self.skeleton[::-1], not self.backwards
        mirror.start, mirror.target, mirror.union = self.target, self.start, self.union.reversed()
        entering = [[], *(phase.displaced for phase in self.phases[:0:-1])]
        mirror.phases = [
            Phase(phase.edges, last - phase.time, displaced)
            for phase, displaced in zip(self.phases[::-1], entering, strict=True)
        ]
        return mirror

    def hubs(self) -> list[int]:
        """Of the `union`, such that a swap within a chain can be made in any phase alike."""
        union = self.union
        hubs = {place for place, degree in enumerate(union.degrees) if degree > 2}
        if len(set(self.weights)) > 1:
            hubs.update(place for phase in self.phases for place in phase.displaced)
        for edge in union.edges:
            if hubs.isdisjoint(edge) and any(edge not in phase.edges for phase in self.phases):
                hubs.add(edge[0])
        bare = set(union.component_of) - {union.component_of[hub] for hub in hubs}
        return sorted(hubs | bare)

    def puzzle(self, phase: Phase) -> Puzzle:
        """The light tokens on one phase's graph, which need not let them reach the target."""
        return Puzzle(tuple(phase.edges), self.start, self.target, self.weights)

    def schedule(self, swaps: Sequence[Swaps]) -> Swaps:
        """On the tree and from its start, given each phase's swaps of places."""
        whole, time = Swaps(), 0
        for phase, own in zip(self.phases, swaps, strict=True):
            whole += self.skeleton[time : phase.time]
            whole += [phase.edges[min(swap), max(swap)] for swap in own]
            time = phase.time
        return [*whole, *self.skeleton[time:]][:: -1 if self.backwards else 1]


def needed(phases: list[Phase]) -> list[Phase]:
    """Among equal weights, a phase's swaps can as well be made in a neighbour with its edges."""
    kept: list[Phase] = []
    for phase in phases:
        while kept and kept[-1].edges.keys() <= phase.edges.keys():
            kept.pop()
        if not kept or not phase.edges.keys() <= kept[-1].edges.keys():
            kept.append(phase)
    return kept
