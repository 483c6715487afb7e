"""The instance as solvers see it: indices and integer weights, no names."""

from __future__ import annotations

import heapq
from array import array
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

Edge = tuple[int, int]
Swaps = list[Edge]


class Played(NamedTuple):
    end: tuple[int, ...]
    cost: int
    useful: Swaps  # those of different colours


@dataclass(frozen=True)
class Puzzle:
    """Vertices are 0..n-1 and colours 0..k-1.

    A swap costs the sum of two integer weights, times its edge's cost. An unweighted instance has
    weights of 1, so its swaps cost 2 here; `Parts.unit` converts back. The edges are *even* if
    they all cost the same, which is then part of the weights or the unit.
    """

    edges: tuple[Edge, ...]
    start: tuple[int, ...]
    target: tuple[int, ...]
    weights: tuple[int, ...]
    edge_costs: tuple[int, ...] | None = None  # None if they are even

    @property
    def size(self) -> int:
        return len(self.start)

    @property
    def colours(self) -> int:
        return len(self.weights)

    @property
    def is_distinct(self) -> bool:
        """No two tokens share a colour."""
        return self.colours == self.size

    @property
    def is_even(self) -> bool:
        return self.edge_costs is None

    @cached_property
    def has_equal_weights(self) -> bool:
        return len(set(self.weights)) <= 1

    @property
    def is_uniform(self) -> bool:
        """Every swap costs the same."""
        return self.is_even and self.has_equal_weights

    @cached_property
    def weightless(self) -> int:
        """The colours of weight 0. From two on, some swaps are free."""
        return self.weights.count(0)

    @cached_property
    def positive_weights(self) -> tuple[int, ...]:
        """To take a usual or a least weight from."""
        return tuple(filter(None, self.weights)) or (1,)

    @cached_property
    def costs(self) -> tuple[int, ...]:
        """Of each edge, even or not."""
        return self.edge_costs or (1,) * len(self.edges)

    @cached_property
    def _arc_costs(self) -> dict[Edge, int]:
        return {arc: self.costs[at // 2] for at, arc in enumerate(self.arcs)}

    def cost_of(self, u: int, v: int) -> int:
        """Of the edge between them."""
        return 1 if self.edge_costs is None else self._arc_costs[u, v]

    @property
    def dearest_step(self) -> int:
        """The most that one token can pay for one swap."""
        return max(self.weights) * max(self.edge_costs or (1,))

    @property
    def is_plain(self) -> bool:
        return self.is_distinct and self.is_uniform

    @cached_property
    def counts(self) -> list[int]:
        """Tokens of each colour."""
        tally = Counter(self.start)
        return [tally[colour] for colour in range(self.colours)]

    @cached_property
    def arcs(self) -> list[Edge]:
        """Arc 2e is edge e as listed, and arc 2e + 1 is its reverse."""
        return [arc for u, v in self.edges for arc in ((u, v), (v, u))]

    @cached_property
    def degrees(self) -> list[int]:
        degrees = [0] * self.size
        for u, v in self.edges:
            degrees[u] += 1
            degrees[v] += 1
        return degrees

    @cached_property
    def neighbours(self) -> list[list[int]]:
        neighbours: list[list[int]] = [[] for _ in self.start]
        for u, v in self.edges:
            neighbours[u].append(v)
            neighbours[v].append(u)
        return neighbours

    @cached_property
    def component_of(self) -> list[int]:
        """For each vertex, the least vertex of its connected component."""
        leader = array("i", range(self.size))  # compact, since it is read at random
        for u, v in self.edges:
            while leader[u] != u:
                leader[u] = u = leader[leader[u]]
            while leader[v] != v:
                leader[v] = v = leader[leader[v]]
            if u < v:
                leader[v] = u
            else:
                leader[u] = v
        for vertex in range(self.size):
            leader[vertex] = leader[leader[vertex]]
        return leader.tolist()

    @cached_property
    def is_connected(self) -> bool:
        return not any(self.component_of)

    @property
    def is_tree(self) -> bool:
        return len(self.edges) == self.size - 1 and self.is_connected

    def distances_from(self, sources: Sequence[int]) -> list[int]:
        """Edges to the nearest source; -1 where there is no way."""
        distance = [-1] * self.size
        for source in sources:
            distance[source] = 0
        queue = list(sources)
        neighbours = self.neighbours
        for u in queue:
            for v in neighbours[u]:
                if distance[v] < 0:
                    distance[v] = distance[u] + 1
                    queue.append(v)
        return distance

    def lengths_from(self, sources: Sequence[int]) -> list[int]:
        """As `distances_from`, with each edge as long as it costs."""
        if self.is_even:
            return self.distances_from(sources)
        length, heap = [-1] * self.size, [(0, source) for source in sorted(sources)]
        neighbours, costs = self.neighbours, self._arc_costs
        while heap:
            far, u = heapq.heappop(heap)
            if length[u] < 0:
                length[u] = far
                for v in neighbours[u]:
                    if length[v] < 0:
                        heapq.heappush(heap, (far + costs[u, v], v))
        return length

    def places(self, arrangement: Sequence[int]) -> list[list[int]]:
        """For each colour, the vertices that hold it."""
        places: list[list[int]] = [[] for _ in self.weights]
        for vertex, colour in enumerate(arrangement):
            places[colour].append(vertex)
        return places

    def play(self, swaps: Swaps) -> Played:
        """From the start. Swaps of equal colours change nothing, and are free."""
        colours, weights, useful, cost = list(self.start), self.weights, [], 0
        costs = None if self.is_even else self._arc_costs
        for swap in swaps:
            u, v = swap
            c, d = colours[u], colours[v]
            if c != d:
                colours[u], colours[v] = d, c
                cost += (weights[c] + weights[d]) * (costs[u, v] if costs else 1)
                useful.append(swap)
        return Played(tuple(colours), cost, useful)

    def reversed(self) -> Puzzle:
        """Start and target exchanged. Its schedules are ours read backwards."""
        return replace(self, start=self.target, target=self.start)

    def starting_from(self, start: tuple[int, ...]) -> Puzzle:
        """Another arrangement of the same tokens. What is known of the graph is kept."""
        other = object.__new__(Puzzle)
        vars(other).update(vars(self), start=start)
        return other

    def with_edges(self, edges: Sequence[Edge]) -> Puzzle:
        """Some of its own, at their costs."""
        costs = self.edge_costs and tuple(self.cost_of(u, v) for u, v in edges)
        return replace(self, edges=tuple(edges), edge_costs=costs or None)

    def components(self) -> list[tuple[Sequence[int], Puzzle]]:
        """The connected parts that have an edge, each with its vertices here.

        Vertices, edges and colours keep their relative order; proof files rely on that.
        """
        if self.is_connected:
            return [(range(self.size), self)] if self.edges else []
        vertices: dict[int, list[int]] = {}
        edges: dict[int, list[Edge]] = {}
        local = []
        for vertex, leader in enumerate(self.component_of):
            members = vertices.setdefault(leader, [])
            local.append(len(members))
            members.append(vertex)
        for u, v in self.edges:
            edges.setdefault(self.component_of[u], []).append((local[u], local[v]))
        return [
            (members, self._part(members, edges[leader]))
            for leader, members in vertices.items()
            if leader in edges
        ]

    def within(self, vertices: list[int]) -> Puzzle:
        """On these vertices, in their order, which must hold the same colours at both ends."""
        local = {vertex: at for at, vertex in enumerate(vertices)}
        edges = [(local[u], local[v]) for u, v in self.edges if u in local and v in local]
        return self._part(vertices, edges)

    def _part(self, members: list[int], edges: list[Edge]) -> Puzzle:
        present = sorted({self.start[vertex] for vertex in members})
        rank = {colour: index for index, colour in enumerate(present)}
        costs = self.edge_costs and tuple(self.cost_of(members[u], members[v]) for u, v in edges)
        is_even = len(set(costs or ())) <= 1
        factor = costs[0] if costs and is_even else 1
        return Puzzle(
            tuple(edges),
            tuple(rank[self.start[vertex]] for vertex in members),
            tuple(rank[self.target[vertex]] for vertex in members),
            tuple(factor * self.weights[colour] for colour in present),
            None if is_even else costs,
        )
