"""The instances that certification runs on: all up to symmetry, or a seeded sample."""

from __future__ import annotations

import itertools
import math
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import networkx as nx

from tokenswap.problem.puzzle import Edge
from tokenswap.studies.tree_shapes import spider_edges, tree_edges

Case = dict[str, Any]
ROUND = {"ring": nx.cycle_graph, "complete": nx.complete_graph}
_MOST_CLASSES = 700  # of one tree and variant; beyond this we sample
_LARGEST_ENUMERATED = 7
_TWO_WEIGHTS = (1, 10)
_SKEWED_WEIGHTS = (1, 1, 2, 3, 10, 10, 30)


@dataclass(frozen=True)
class Group:
    vertices: int
    variant: str
    is_exhaustive: bool
    cases: list[Case]


def groups(
    shape: str, max_vertices: int, *, colours: bool, weights: bool, samples: int, seed: int
) -> Iterator[Group]:
    variants = itertools.product(*([False, True][: 1 + wanted] for wanted in (weights, colours)))
    sizes = range(2 + (shape == "ring"), max_vertices + 1)
    for (weighted, coloured), size in itertools.product(variants, sizes):
        variant = " ".join(["weighted"] * weighted + ["coloured"] * coloured) or "plain"
        cases = _all_cases(shape, size, coloured, weighted)
        # Two weights alone would miss near ties, so weighted groups always have a sample.
        count = samples if cases is None else samples // 4 * weighted
        rng = random.Random(f"{seed} {size} {variant}")
        sampled = [_sample(shape, size, coloured, weighted, rng) for _ in range(count)]
        yield Group(size, variant, cases is not None, (cases or []) + sampled)


def _graphs(shape: str, size: int) -> list[list[Edge]]:
    if shape in ROUND:
        return [list(ROUND[shape](size).edges)]
    if shape == "tree":
        return [list(tree.edges) for tree in nx.nonisomorphic_trees(size)]
    leaves = {"path": [0], "star": [size - 2], "broom": range(min(1, size - 2), size - 1)}[shape]
    return [spider_edges([1] * count + [size - 1 - count]) for count in leaves]


def _all_cases(shape: str, size: int, coloured: bool, weighted: bool) -> list[Case] | None:
    """One case from each class under the tree's symmetries and renaming of colours."""
    if size > _LARGEST_ENUMERATED:
        return None
    targets = [t for t in colourings(size) if (max(t) < size - 1) == coloured]
    choices = _TWO_WEIGHTS if weighted else (1,)
    total = sum(_orderings(target) * len(choices) ** (max(target) + 1) for target in targets)
    cases = []
    for edges in _graphs(shape, size):
        graph = nx.Graph(edges)
        symmetries = [[m[v] for v in range(size)] for m in nx.vf2pp_all_isomorphisms(graph, graph)]
        if total > _MOST_CLASSES * len(symmetries):
            return None
        seen: set[tuple[int, ...]] = set()
        for target in targets:
            for start in sorted(set(itertools.permutations(target))):
                for weights in itertools.product(choices, repeat=max(target) + 1):
                    if _renamed(start, target, weights, range(size)) not in seen:
                        seen.update(_renamed(start, target, weights, s) for s in symmetries)
                        cases.append(as_case(edges, start, target, weights if weighted else None))
    return cases


def colourings(size: int) -> list[tuple[int, ...]]:
    """Colours numbered in the order in which they first appear."""
    found: list[tuple[int, ...]] = [(0,)]
    for _ in range(size - 1):
        found = [(*head, c) for head in found for c in range(max(head) + 2)]
    return found


def _orderings(colours: Sequence[int]) -> int:
    repeats = math.prod(map(math.factorial, Counter(colours).values()))
    return math.factorial(len(colours)) // repeats


def _renamed(
    start: Sequence[int], target: Sequence[int], weights: Sequence[int], order: Sequence[int]
) -> tuple[int, ...]:
    rank = {colour: at for at, colour in enumerate(dict.fromkeys(target[v] for v in order))}
    return (*(rank[end[v]] for end in (start, target) for v in order), *(weights[c] for c in rank))


def as_case(
    edges: list[Edge], start: Sequence[int], target: Sequence[int], weights: Sequence[int] | None
) -> Case:
    case: Case = {"edges": [list(edge) for edge in edges], "start": [*start], "target": [*target]}
    if weights is not None:
        case["weights"] = {str(colour): weights[colour] for colour in sorted(set(target))}
    return case


def _sample(shape: str, size: int, coloured: bool, weighted: bool, rng: random.Random) -> Case:
    names = rng.sample(range(size), size)
    edges = _graphs(shape, size)[0] if shape in ROUND else tree_edges(shape, size, rng)
    edges = [(names[u], names[v]) for u, v in edges]
    palette = rng.randint(2, max(2, size - 1))
    target = [rng.randrange(palette) for _ in names] if coloured else list(range(size))
    start = rng.sample(target, size)
    if shape == "star" and rng.random() < 0.5:  # shuffles rarely give several locked cycles
        start, order = list(target), rng.sample(range(size), size)
        moved = order[rng.randrange(3) :]
        for u, v in zip(moved[::2], moved[1::2], strict=False):
            start[u], start[v] = start[v], start[u]
    weights = [rng.choice(_SKEWED_WEIGHTS) for _ in range(size + 1)]
    return as_case(edges, start, target, weights if weighted else None)


def simpler_cases(case: Case) -> Iterator[Case]:
    """Without a leaf, with a lighter weight, or with one more token at home."""
    start, target, edges = case["start"], case["target"], case["edges"]
    weights = [case.get("weights", {}).get(str(colour), 1) for colour in range(max(target) + 1)]
    kept = weights if "weights" in case else None
    degree = Counter(vertex for edge in edges for vertex in edge)

    def homed(vertex: int) -> list[int]:
        tokens = list(start)
        if tokens[vertex] != target[vertex]:
            other = next(v for v, c in enumerate(tokens) if c == target[vertex] != target[v])
            tokens[vertex], tokens[other] = tokens[other], tokens[vertex]
        return tokens

    for leaf in [vertex for vertex in degree if degree[vertex] == 1 and len(edges) > 1]:
        rest = [(u - (u > leaf), v - (v > leaf)) for u, v in edges if leaf not in (u, v)]
        ends = ([c for v, c in enumerate(end) if v != leaf] for end in (homed(leaf), target))
        yield as_case(rest, next(ends), next(ends), kept)
    for colour, weight in enumerate(weights):
        for lighter in sorted({1, weight // 2, weight - 1} - {0, weight}):
            yield as_case(
                edges, start, target, [*weights[:colour], lighter, *weights[colour + 1 :]]
            )
    for vertex, colour in enumerate(start):
        if colour != target[vertex]:
            yield as_case(edges, homed(vertex), target, kept)
