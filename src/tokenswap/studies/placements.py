"""Seeded placements of distinct tokens. Each gives the home of the token on every vertex."""

from __future__ import annotations

import random

import numpy as np

from tokenswap.algorithms.flow import least_flows
from tokenswap.problem.errors import InputError
from tokenswap.problem.puzzle import Edge, Puzzle

MOST_FAR_VERTICES = 500
_NOISE = 1 << 20  # so large that the best assignment is unique, whatever finds it


def scrambled_placement(size: int, edges: list[Edge], swaps: int, rng: random.Random) -> list[int]:
    homes = list(range(size))
    for _ in range(swaps if edges else 0):
        u, v = rng.choice(edges)
        homes[u], homes[v] = homes[v], homes[u]
    return homes


def far_placement(edges: list[Edge], rng: random.Random) -> list[int]:
    """On a tree: the greatest sum of distances, and then the greatest sum of their squares.

    The first sum is greatest if every token passes a centroid. Ties are broken at random.
    """
    if (size := len(edges) + 1) > MOST_FAR_VERTICES:
        raise InputError(f"far: at most {MOST_FAR_VERTICES} vertices, and this tree has {size:,}")
    tree = Puzzle(tuple(edges), (0,) * size, (0,) * size, (1,))
    far = np.array([tree.distances_from([vertex]) for vertex in range(size)])
    depth = far[far.sum(axis=1).argmin()]
    starts, homes = np.nonzero(far == depth[:, None] + depth)
    noise = np.array([rng.randrange(_NOISE) for _ in starts])
    costs = noise - far[starts, homes] ** 2 * size * _NOISE
    used = least_flows(starts, size + homes, costs - costs.min(), np.repeat([1, -1], size))
    return list(map(int, homes[used > 0]))
