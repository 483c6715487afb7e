"""The kernel of `exchange_annealing`. It also runs as plain Python, to spare small cases a compile.

Tokens are named by the vertices that they start on.
"""

from __future__ import annotations

from typing import Any, NamedTuple


class FlatPuzzle(NamedTuple):
    first: Any  # [v] to [v + 1]: its arcs
    ends: Any
    costs: Any
    colour: Any  # of each token
    weight: Any


class Layers(NamedTuple):
    """Flat arrays, each indexed by layer and then by vertex or token."""

    mate: Any  # the vertex itself if it is idle
    edge_cost: Any  # the cost of that edge, or 0
    held: Any  # before the layer
    place: Any


class SweepParameters(NamedTuple):
    lift: Any  # a charge on a swap, by the number of layers after it
    chances: Any  # exponential draws
    temperature: float
    reach: int  # layers
    shrinks: bool  # an empty last layer is given up


def sweep(
    puzzle_arrays: FlatPuzzle,
    lattice: Layers,
    parameters: SweepParameters,
    depth: int,
    draw: int,
    sweeps: int,
) -> tuple[int, float]:
    """Two tokens *meet* where they swap, or are adjacent and idle. A move flips two meetings.

    Returns the depth, and the change in cost.
    """
    first, ends, costs, colour, weight = puzzle_arrays
    mate, edge_cost, held, place = lattice
    lift, chances, temperature, reach, shrinks = parameters
    size, total = len(colour), 0.0
    for _ in range(sweeps):
        for time in range(depth):
            row = time * size
            for u in range(size):
                for arc in range(first[u], first[u + 1]):
                    v, own = ends[arc], mate[row + u]
                    if v < u or (own != v and (own != u or mate[row + v] != v)):
                        continue
                    draw = draw + 1 if draw + 1 < len(chances) else 0
                    a, b, sign = held[row + u], held[row + v], -1 if own == v else 1
                    pair, excess = weight[a] + weight[b], weight[b] - weight[a]
                    change = sign * pair * costs[arc]
                    allowed = temperature * chances[draw] - sign * lift[depth - 1 - time]
                    then, x, y, cost = -1, 0, 0, 0.0
                    if colour[a] == colour[b] and change <= allowed:
                        then = depth  # one flip is enough
                    for later in range(time + 1, min(depth, time + reach) if then < 0 else 0):
                        at = later * size
                        x, y = place[at + a], place[at + b]
                        if mate[at + x] == y:
                            more = -pair * edge_cost[at + x]
                            if change + more <= allowed + lift[depth - 1 - later]:
                                then, change = later, change + more
                            break
                        if mate[at + x] == x and mate[at + y] == y and (draw + later) % 3:
                            for other in range(first[x], first[x + 1]):
                                cost = costs[other] if ends[other] == y else cost
                            if cost and change + pair * cost <= allowed - lift[depth - 1 - later]:
                                then, change = later, change + pair * cost
                                break
                            cost = 0.0
                        change += excess * (edge_cost[at + x] - edge_cost[at + y])
                    if then < 0:
                        continue
                    total += change
                    mate[row + u], mate[row + v] = (u, v) if sign < 0 else (v, u)
                    edge_cost[row + u] = edge_cost[row + v] = 0.0 if sign < 0 else costs[arc]
                    if then < depth:
                        at = then * size
                        mate[at + x], mate[at + y] = (y, x) if cost else (x, y)
                        edge_cost[at + x] = edge_cost[at + y] = cost
                    for at in range(row + size, min(then + 1, depth) * size, size):
                        x, y = place[at + a], place[at + b]
                        place[at + a], place[at + b], held[at + x], held[at + y] = y, x, b, a
        while shrinks and depth:
            u = 0
            while u < size and mate[(depth - 1) * size + u] == u:
                u += 1
            if u < size:
                break
            depth -= 1
    return depth, total
