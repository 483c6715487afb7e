"""Seeded instance families. The same arguments give the same instance in every release."""

from __future__ import annotations

import heapq
import itertools
import random
from collections.abc import Sequence
from typing import Any

from tokenswap.problem.build import MOST_VERTICES
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance
from tokenswap.problem.numbers import Number
from tokenswap.problem.options import FAMILIES, checked_count
from tokenswap.problem.puzzle import Edge


def generate(
    family: str,
    vertices: int = 10,
    *,
    seed: int = 0,
    colours: int | None = None,
    weights: int | Sequence[Number] | None = None,
    legs: int | None = None,
    k: int = 3,
    b: int = 3,
    edge_costs: int | Sequence[Number] | None = None,
) -> Instance:
    """A random instance on the family's tree, or the paper's own tokens on its trees.

    `colours` is how many there are; without it tokens are distinct. `weights` and `edge_costs` are
    the largest of each, or a list to draw from. `legs` counts a spider's legs, or the star leaves
    of a broom or two-tailed star. `k` and `b` size the paper's T_k and T_{k,b}.

    >>> generate("spider", 7, legs=3, colours=2)
    <Instance 'spider-7-0': 7 vertices, 6 edges, 2 colours>
    """
    name = FAMILIES.get(str(family).lower().replace("_", "-"))
    if name is None:
        known = ", ".join(dict.fromkeys(FAMILIES.values()))
        raise InputError(f"family: unknown family {quoted(family)}; use {known}")
    checked_count("vertices", vertices, 1, MOST_VERTICES)
    rng = random.Random(seed)
    if name in ("happy-leaf", "tk", "tkb"):
        checked_count("k", k, 1, 1000)
        checked_count("b", b, 2, 1000)
        edges, start = (
            happy_leaf() if name == "happy-leaf" else rotated_legs(k, 2 if name == "tk" else b)
        )
        label = {"happy-leaf": name, "tk": f"T-{k}", "tkb": f"T-{k}-{b}"}[name]
    else:
        edges, start = tree_edges(name, vertices, rng, legs), list(range(vertices))
        rng.shuffle(start)
        label = f"{name}-{vertices}-{seed}"
    target = list(range(len(start)))
    if colours is not None:
        checked_count("colours", colours, 1, len(start))
        target = [*range(colours), *(rng.randrange(colours) for _ in start[colours:])]
        rng.shuffle(target)
        start = [target[token] for token in start]
    data: dict[str, Any] = {"name": label, "edges": edges, "start": start, "target": target}
    if weights is not None:
        choices = _choices("weights", weights)
        data["weights"] = {colour: rng.choice(choices) for colour in range(max(target) + 1)}
    if edge_costs is not None:
        choices = _choices("edge_costs", edge_costs)
        data["edge_costs"] = [rng.choice(choices) for _ in edges]
    return Instance.from_dict(data)


def _choices(name: str, given: int | Sequence[Number]) -> Sequence[Number]:
    if isinstance(given, int):
        return range(1, checked_count(name, given, 1, 10**18) + 1)
    if not given:
        raise InputError(f"{name}: the list to draw from is empty")
    return given


def tree_edges(family: str, size: int, rng: random.Random, legs: int | None = None) -> list[Edge]:
    if family == "tree":
        return _random_tree(size, rng)
    if family == "path" or size <= 2:
        return spider_edges([size - 1])
    if family == "star":
        return spider_edges([1] * (size - 1))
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


def happy_leaf() -> tuple[list[Edge], list[int]]:
    """A reversed path of nine vertices, with a happy leaf on the third."""
    return [*spider_edges([8]), (2, 9)], [*range(8, -1, -1), 9]


def rotated_legs(k: int, b: int) -> tuple[list[Edge], list[int]]:
    """T_{k,b}: b legs of k tokens, each bound for the next leg, then k happy leaves.

    With b = 2 this is T_k.
    """
    rotated = [1 + (place + k) % (b * k) for place in range(b * k)]
    return spider_edges([k] * b + [1] * k), [0, *rotated, *range(b * k + 1, b * k + k + 1)]
