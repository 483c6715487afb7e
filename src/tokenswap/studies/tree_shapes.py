"""The trees of the generated families, as lists of edges."""

from __future__ import annotations

import heapq
import itertools
import random
from collections.abc import Sequence

from tokenswap.problem.options import checked_count
from tokenswap.problem.puzzle import Edge

_LEAVES_PER_HUB = 5  # of a caterpillar, by default


def tree_edges(
    family: str, size: int, rng: random.Random, legs: int | None = None, hubs: int | None = None
) -> list[Edge]:
    if family == "tree":
        return _random_tree(size, rng)
    if family == "path" or size <= 2:
        return spider_edges([size - 1])
    if family == "star":
        return spider_edges([1] * (size - 1))
    if family in ("caterpillar", "double-star"):
        return caterpillar_edges(size, 2 if family == "double-star" else hubs)
    if family == "binary-tree":
        return [((v - 1) // 2, v) for v in range(1, size)]
    tails = {"spider": 0, "broom": 1, "two-tailed-star": 2}[family]
    most = max(size - 1 - tails, 0)
    if legs is None:
        least = 3 - tails
        legs = min(most, rng.randint(least, max(least, size // 2)))
    checked_count("legs", legs, min(1, most), most)
    if family == "spider":
        return spider_edges(_split(size - 1, legs, rng))
    return spider_edges([1] * legs + _split(size - 1 - legs, tails, rng))


def _split(total: int, parts: int, rng: random.Random) -> list[int]:
    cuts = [0, *sorted(rng.sample(range(1, total), parts - 1)), total]
    return [high - low for low, high in itertools.pairwise(cuts)]


def spider_edges(lengths: Sequence[int]) -> list[Edge]:
    """Vertex 0 is the centre; each leg's vertices follow in turn, from the inside out."""
    edges: list[Edge] = []
    for length in lengths:
        first = len(edges) + 1
        edges += [(0 if v == first else v - 1, v) for v in range(first, first + length)]
    return edges


def _random_tree(size: int, rng: random.Random) -> list[Edge]:
    """Uniform among labelled trees, by a Pruefer sequence."""
    code = [rng.randrange(size) for _ in range(size - 2)]
    uses = [0] * size
    for vertex in code:
        uses[vertex] += 1
    leaves, edges = [v for v in range(size) if not uses[v]], []
    for vertex in code:
        edges.append((heapq.heappop(leaves), vertex))
        uses[vertex] -= 1
        if not uses[vertex]:
            heapq.heappush(leaves, vertex)
    return [*edges, (leaves[0], leaves[1])] if size > 1 else []


def caterpillar_edges(size: int, hubs: int | None) -> list[Edge]:
    """A path of hubs, which share the other vertices evenly as their leaves."""
    hubs = max(1, size // (1 + _LEAVES_PER_HUB)) if hubs is None else hubs
    checked_count("hubs", hubs, 1, size)
    return [(v - 1 if v < hubs else v % hubs, v) for v in range(1, size)]


def leafy_path_edges(length: int, leaves: int, hubs: int | None, rng: random.Random) -> list[Edge]:
    """A path, and leaves that are shared evenly among some of its vertices, not its two ends."""
    places = range(1, length - 1) or range(length)
    hubs = checked_count("hubs", 1 if hubs is None else hubs, 1, len(places))
    chosen = rng.sample(places, hubs)
    return spider_edges([length - 1]) + [(chosen[at % hubs], length + at) for at in range(leaves)]
