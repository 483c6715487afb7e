"""The kernel of `penalty_annealing`."""

from __future__ import annotations

from typing import NamedTuple

from tokenswap.checker.jit import helper, kernel
from tokenswap.problem.arrays import Array

HELD, END = range(2)  # rows of `work`


class Landscape(NamedTuple):
    edges: Array
    are_joined: Array
    penalty: Array  # [colour, vertex]: for ending there
    price: float  # of a swap


class Temperatures(NamedTuple):
    chances: Array  # exponential draws
    heats: Array  # one a sweep
    offsets: Array  # into the draws


@helper
def permute(row: Array, mates: Array) -> None:
    for v in range(len(mates)):
        if v < mates[v]:
            row[v], row[mates[v]] = row[mates[v]], row[v]


@helper
def rematch(
    landscape: Landscape, mates: Array, held: Array, end: Array, chances: Array, heat: float
) -> None:
    """Offer each edge of one layer a change."""
    edges, are_joined, penalty, price = landscape
    for e in range(len(edges)):
        u, v = edges[e, 0], edges[e, 1]
        a, b, allowed = mates[u], mates[v], heat * chances[e]
        of_u, of_v = penalty[held[u]], penalty[held[v]]
        if a == v:
            if of_u[end[u]] + of_v[end[v]] - of_u[end[v]] - of_v[end[u]] - price <= allowed:
                mates[u], mates[v] = u, v
            continue
        of_a, of_b = penalty[held[a]], penalty[held[b]]
        change = of_u[end[v]] + of_v[end[u]] - of_u[end[a]] - of_v[end[b]]
        change -= (a != u) * of_a[end[u]] + (b != v) * of_b[end[v]]
        is_square = a != u and b != v and are_joined[a, b]
        if is_square and change + of_a[end[b]] + of_b[end[a]] <= allowed:
            mates[u], mates[v], mates[a], mates[b] = v, u, b, a
            continue
        change += (a != u) * (of_a[end[a]] - price) + (b != v) * (of_b[end[b]] - price)
        if change + price <= allowed:
            mates[a], mates[b] = a, b
            mates[u], mates[v] = v, u


@kernel
def anneal(
    landscape: Landscape,
    heating: Temperatures,
    start: Array,
    layers: Array,
    work: Array,
    most_swaps: int,
) -> int:
    """Go through the layers, forth and back, once for each heat.

    A layer gives each vertex its mate, or itself. Returns the number of swaps as soon as every
    token ends at home with at most `most_swaps`, and otherwise -1.
    """
    edges, penalty, (chances, heats, offsets) = landscape.edges, landscape.penalty, heating
    held, end, depth = work[HELD], work[END], len(layers)
    for v in range(len(start)):
        held[v], end[v] = start[v], v
    for time in range(depth - 1, -1, -1):
        permute(end, layers[time])
    for sweep in range(len(heats)):
        behind, ahead = (end, held) if sweep & 1 == 0 else (held, end)
        for step in range(depth):
            mates = layers[step if sweep & 1 == 0 else depth - 1 - step]
            permute(behind, mates)
            offset = (offsets[sweep] + step * len(edges)) % (len(chances) - len(edges))
            rematch(landscape, mates, held, end, chances[offset:], heats[sweep])
            permute(ahead, mates)
        home, swaps = 0, 0
        while home < len(start) and penalty[held[home], end[home]] == 0:
            home += 1
        if home == len(start):
            for time in range(depth):
                for v in range(len(start)):
                    swaps += v < layers[time, v]
            if swaps <= most_swaps:
                return swaps
    return -1
