"""One colour's cheapest transport on any graph, as a minimum-cost flow in OR-Tools."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Sequence
from graphlib import TopologicalSorter
from typing import Any

from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.transport import transport

Flow = Counter[Edge]  # the tokens that take each arc; a cheapest flow has no cycle
_QUICK_IN_PYTHON = 20_000  # tokens x edges, which take less time than importing the solver


def least_flows(tails: Any, heads: Any, costs: Any, supplies: Any) -> Any:
    """For each arc, as arrays. The supplies must be able to reach the demands."""
    import numpy as np
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    network = SimpleMinCostFlow()
    room = np.full(len(tails), supplies[supplies > 0].sum())
    arcs = network.add_arcs_with_capacity_and_unit_cost(tails, heads, room, costs)
    network.set_nodes_supplies(np.arange(len(supplies)), supplies)
    if (status := network.solve()) != network.OPTIMAL:
        raise AssertionError(f"the flow solver ended as {status.name}")
    return network.flows(arcs)


def cheapest_flow(puzzle: Puzzle, sources: list[int], sinks: list[int]) -> Flow:
    if len(set(sources) - set(sinks)) * len(puzzle.edges) <= _QUICK_IN_PYTHON:
        return transport(puzzle, sources, sinks)[1]
    import numpy as np

    ends = np.array(puzzle.edges)
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    supplies = np.bincount(sources, minlength=puzzle.size)
    supplies[sinks] -= 1
    used = np.flatnonzero(flows := least_flows(tails, heads, np.ones_like(tails), supplies))
    arcs = zip(tails[used].tolist(), heads[used].tolist(), strict=True)
    return Counter(dict(zip(arcs, flows[used].tolist(), strict=True)))


def heights_of(puzzle: Puzzle, flow: Flow) -> list[int]:
    """The duals of a cheapest flow: they fall by 1 along it, and by at most 1 along any edge.

    The solver gives none. These are raised, by turns, against the flow and then all around.
    """
    feeders: dict[int, list[int]] = {}
    for tail, head in flow:
        feeders.setdefault(head, []).append(tail)
    upstream = list(TopologicalSorter(feeders).static_order())[::-1]
    height = [0] * puzzle.size
    while True:
        raised = []
        for head in upstream:
            for tail in feeders.get(head, ()):
                if height[tail] <= height[head]:
                    height[tail] = height[head] + 1
                    raised.append((-height[tail], tail))
        if not raised:
            return height
        if -min(raised)[0] > puzzle.size:
            raise AssertionError("the flow is not a cheapest one")
        _smooth(puzzle.neighbours, height, raised)


def _smooth(neighbours: Sequence[list[int]], height: list[int], raised: list[Edge]) -> None:
    heapq.heapify(raised)
    while raised:
        negated, u = heapq.heappop(raised)
        for v in neighbours[u] if height[u] == -negated else ():
            if height[v] < height[u] - 1:
                height[v] = height[u] - 1
                heapq.heappush(raised, (-height[v], v))
