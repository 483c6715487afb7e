"""A schedule in which each mover takes a shortest path, and movers swap where those cross."""

from __future__ import annotations

import itertools
from random import Random

from tokenswap.checker.bounds.few_tokens import Ways
from tokenswap.problem.puzzle import Edge, Swaps


def along_shortest_ways(ways: Ways, random: Random) -> Swaps | None:
    """One random try. It returns None if the movers block each other."""
    stops: list[list[Edge]] = [[] for _ in ways.trips]  # arcs, in the order of the way
    pairs = [(i, j) for i, j in itertools.combinations(range(len(stops)), 2) if not ways.gaps[i][j]]
    for i, j in random.sample(pairs, len(pairs)):
        arcs = (ways.along[i] + ways.against[j] == 0).nonzero()[0].tolist()
        for arc in random.sample(arcs, min(len(arcs), 6)):
            u, v = int(ways.roads.tails[arc]), int(ways.roads.heads[arc])
            ours, theirs = (
                _with_stop(ways, i, stops[i], (u, v)),
                _with_stop(ways, j, stops[j], (v, u)),
            )
            if ours and theirs:
                stops[i], stops[j] = ours, theirs
                break
    return _walked(ways, stops, random)


def _with_stop(ways: Ways, i: int, stops: list[Edge], arc: Edge) -> list[Edge] | None:
    """The stops with this arc among them, if one shortest path still takes them all."""
    behind, distances = ways.behind[i], ways.roads.distances
    stops = sorted([*stops, arc], key=lambda stop: behind[stop[0]])
    legs = ((last[1], then[0]) for last, then in itertools.pairwise(stops))
    return stops if all(distances(v)[u] == behind[v] - behind[u] for u, v in legs) else None


def _walked(ways: Ways, stops: list[list[Edge]], random: Random) -> Swaps | None:
    """Movers with a swap ahead go first. The others leave a vertex only when those are stuck."""
    neighbours, swaps = ways.roads.puzzle.neighbours, Swaps()
    place = [start for start, _ in ways.trips]
    mover_on = {vertex: i for i, vertex in enumerate(place)}

    def advance(i: int) -> bool:
        before, u = len(swaps), place[i]
        goal = stops[i][0][0] if stops[i] else ways.trips[i][1]
        far = ways.roads.distances(goal)
        del mover_on[u]
        for left in range(far[u] - 1, -1, -1):
            onward = [v for v in neighbours[u] if far[v] == left and v not in mover_on]
            if not onward:
                break
            swaps.append((u, u := onward[int(random.random() * len(onward))]))
        place[i], mover_on[u] = u, i
        if stops[i] and u == goal:
            j = mover_on.get(v := stops[i][0][1])
            if j is not None and stops[j][:1] == [(v, u)]:
                swaps.append(stops[i].pop(0))
                del stops[j][0]
                place[i], place[j], mover_on[u], mover_on[v] = v, u, j, i
        return len(swaps) > before

    order = random.sample(range(len(place)), len(place))
    while any(advance(i) for i in order if stops[i]) or any(advance(i) for i in order):
        pass
    return swaps if place == [home for _, home in ways.trips] else None
