"""One colour's cheapest transport on any graph, as a minimum-cost flow in OR-Tools."""

from __future__ import annotations

import heapq
from collections import Counter
from graphlib import TopologicalSorter
from typing import Any

from tokenswap.checker.bounds.transport import transport
from tokenswap.problem.puzzle import Edge, Puzzle

Flow = Counter[Edge]  # the tokens that take each arc; a cheapest flow has no cycle
_QUICK_IN_PYTHON = 20_000  # tokens x edges, which take less time than importing the solver
_LARGEST_SUM = 1 << 60  # the solver scales costs by the number of vertices, in int64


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
    is_quick = len(set(sources) - set(sinks)) * len(puzzle.edges) <= _QUICK_IN_PYTHON
    if is_quick or max(puzzle.edge_costs or (1,)) * puzzle.size**2 > _LARGEST_SUM:
        return transport(puzzle, sources, sinks)[1]
    import numpy as np

    ends = np.array(puzzle.edges)
    tails, heads = ends.ravel(), ends[:, ::-1].ravel()
    supplies = np.bincount(sources, minlength=puzzle.size)
    supplies[sinks] -= 1
    costs = np.repeat(np.array(puzzle.costs, np.int64), 2)
    used = np.flatnonzero(flows := least_flows(tails, heads, costs, supplies))
    arcs = zip(tails[used].tolist(), heads[used].tolist(), strict=True)
    return Counter(dict(zip(arcs, flows[used].tolist(), strict=True)))


def length_of(puzzle: Puzzle, flow: Flow) -> int:
    return sum(tokens * puzzle.cost_of(*arc) for arc, tokens in flow.items())


def heights_of(puzzle: Puzzle, flow: Flow) -> list[int]:
    """The duals of a cheapest flow: they fall by each edge's cost along it, and nowhere by more.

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
                if height[tail] < (least := height[head] + puzzle.cost_of(tail, head)):
                    height[tail] = least
                    raised.append((-height[tail], tail))
        if not raised:
            return height
        if -min(raised)[0] > puzzle.size * max(puzzle.edge_costs or (1,)):
            raise AssertionError("the flow is not a cheapest one")
        _smooth(puzzle, height, raised)


def _smooth(puzzle: Puzzle, height: list[int], raised: list[Edge]) -> None:
    heapq.heapify(raised)
    while raised:
        negated, u = heapq.heappop(raised)
        for v in puzzle.neighbours[u] if height[u] == -negated else ():
            if height[v] < (least := height[u] - puzzle.cost_of(u, v)):
                height[v] = least
                heapq.heappush(raised, (-height[v], v))
