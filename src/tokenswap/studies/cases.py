"""The instances that a study runs on: all up to symmetry, or a seeded sample."""

from __future__ import annotations

import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random
from typing import Any, NamedTuple

import networkx as nx

from tokenswap.problem.options import checked_count
from tokenswap.problem.puzzle import Edge
from tokenswap.studies.graph_classes import Edges, GraphClass

Case = dict[str, Any]
_MOST_CLASSES = 700  # of one graph and variant; beyond this we sample
_MOST_IN_A_ROW = 10_000  # the same for all graphs of one size
_LARGEST_ENUMERATED = 7
_SKEWED_WEIGHTS = (1, 1, 2, 3, 10, 10, 30)
_SKEWED_COSTS = (1, 1, 2, 3, 5, 10)


@dataclass(frozen=True)
class Variant:
    """Each is False, True, or the most: colours, the largest weight, the largest edge cost."""

    colours: bool | int = False
    weights: bool | int = False
    edge_costs: bool | int = False

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if not isinstance(value, bool):
                checked_count(name, value, 1, 10**6)

    def __str__(self) -> str:
        tokens = " ".join(["weighted"] * bool(self.weights) + ["coloured"] * bool(self.colours))
        return ", ".join(filter(None, [tokens, "edge costs" * bool(self.edge_costs)])) or "plain"

    def with_simpler(self) -> list[Variant]:
        """Each combination of its features, from none to all."""
        choices = (dict.fromkeys([False, own]) for own in list(vars(self).values())[::-1])
        return [Variant(*chosen[::-1]) for chosen in itertools.product(*choices)]

    def most_colours(self, size: int) -> int:
        return size - 1 if self.colours is True else min(self.colours, size - 1)

    def weights_to_draw(self) -> Sequence[int]:
        return _SKEWED_WEIGHTS if self.weights is True else range(1, self.weights + 1)

    def costs_to_draw(self) -> Sequence[int]:
        return _SKEWED_COSTS if self.edge_costs is True else range(1, self.edge_costs + 1)

    def listed_weights(self) -> list[int]:
        return sorted({1, 10 if self.weights is True else self.weights or 1})

    def listed_costs(self) -> list[int]:
        return sorted({1, 5 if self.edge_costs is True else self.edge_costs or 1})

    @property
    def is_finite(self) -> bool:
        """Whether a list of cases can have them all."""
        return not self.weights and not self.edge_costs


class Specimen(NamedTuple):
    """A case while it is changed. `weights` are by colour, and `costs` by edge."""

    edges: tuple[Edge, ...]
    start: tuple[int, ...]
    target: tuple[int, ...]
    weights: tuple[int, ...] | None = None
    costs: tuple[int, ...] | None = None

    @property
    def case(self) -> Case:
        """Colours are numbered as the target has them, so a distinct token is named by its home."""
        name = {colour: at for at, colour in enumerate(dict.fromkeys(self.target))}
        start, target = ([name[colour] for colour in end] for end in (self.start, self.target))
        weights = self.weights and [self.weights[colour] for colour in name]
        case = as_case(list(self.edges), start, target, weights)
        return case | ({"edge_costs": list(self.costs)} if self.costs else {})

    def with_numbers(self, new: Sequence[int]) -> Specimen:
        old = sorted(range(len(new)), key=new.__getitem__)
        start, target = (tuple(end[v] for v in old) for end in (self.start, self.target))
        edges = tuple((new[u], new[v]) for u, v in self.edges)
        return self._replace(edges=edges, start=start, target=target)

    def renumbered(self, rng: Random) -> Specimen:
        """With its vertices, its edges and their ends in a random order."""
        own = self.with_numbers(rng.sample(range(len(self.start)), len(self.start)))
        order = rng.sample(range(len(own.edges)), len(own.edges))
        edges = tuple(rng.choice([(u, v), (v, u)]) for u, v in map(own.edges.__getitem__, order))
        return own._replace(edges=edges, costs=own.costs and tuple(own.costs[e] for e in order))


def as_case(
    edges: list[Edge], start: Sequence[int], target: Sequence[int], weights: Sequence[int] | None
) -> Case:
    case: Case = {"edges": [list(edge) for edge in edges], "start": [*start], "target": [*target]}
    if weights is not None:
        case["weights"] = {str(colour): weights[colour] for colour in sorted(set(target))}
    return case


@dataclass(frozen=True)
class Group:
    """Of its `cases`, the first `listed` are one of each class under symmetry."""

    vertices: int
    variant: Variant
    listed: int
    cases: list[Specimen]

    @property
    def is_exhaustive(self) -> bool:
        return bool(self.listed) and self.variant.is_finite

    def described(self) -> str:
        if not self.listed:
            return "sampled"
        own, limits = self.variant, []
        if own.colours and own.most_colours(self.vertices) < self.vertices - 1:
            limits.append(f"at most {own.colours} colours")
        if own.is_finite:
            return ", with ".join(["all up to symmetry", *limits])
        for name, values in (("weights", own.listed_weights()), ("edge costs", own.listed_costs())):
            limits += [f"{name} {' and '.join(map(str, values))}"] * (values != [1])
        others = len(self.cases) - self.listed
        return f"every placement with {', '.join(limits) or 'unit values'} only; {others} sampled"


def groups(
    graphs: GraphClass, sizes: Sequence[int], variants: Sequence[Variant], *, samples: int,
    seed: int, renumber: bool,
) -> Iterator[Group]:  # fmt: skip
    for variant, size in itertools.product(variants, sizes):
        listed, rng = all_cases(graphs, size, variant), Random(f"{seed} {size} {variant}")
        # Two values alone would miss near ties, so such groups always have a sample.
        count = samples // 4 * (not variant.is_finite) if listed else samples
        cases = [*listed, *_samples(graphs, size, variant, count, rng, is_only=not listed)]
        group = Group(size, variant, len(listed), cases)
        yield replace(group, cases=[own.renumbered(rng) for own in cases]) if renumber else group


def _samples(
    graphs: GraphClass, size: int, variant: Variant, count: int, rng: Random, *, is_only: bool
) -> Iterator[Specimen]:
    """Each graph that the user has listed gets at least one."""
    given = [] if graphs.takes_any_size or not is_only else graphs.members(size) or []
    for edges, homes in graphs.examples(size) * is_only:
        yield dressed(edges, homes, variant, rng)
    for at in range(max(count, len(given))):
        edges = given[at % len(given)] if given else graphs.sample(size, rng)
        homes = rng.sample(range(size), size)
        if graphs.name == "star" and rng.random() < 0.5:  # shuffles seldom give locked cycles
            moved, homes = homes[rng.randrange(3) :], list(range(size))
            for u, v in zip(moved[::2], moved[1::2], strict=False):
                homes[u], homes[v] = v, u
        yield dressed(edges, homes, variant, rng)


def dressed(edges: Edges, homes: Sequence[int], variant: Variant, rng: Random) -> Specimen:
    """A permutation, with random colours, weights and costs where the variant has them."""
    target = tuple(range(len(homes)))
    if most := variant.most_colours(len(homes)):
        palette = rng.randint(min(2, most), most)
        target = tuple(rng.randrange(palette) for _ in homes)
    weights, costs = (
        tuple(rng.choices(values, k=len(each))) if values else None
        for values, each in ((variant.weights_to_draw(), homes), (variant.costs_to_draw(), edges))
    )
    return Specimen(tuple(edges), tuple(target[home] for home in homes), target, weights, costs)


def all_cases(graphs: GraphClass, size: int, variant: Variant) -> list[Specimen]:
    """One from each class under a graph's symmetries and renaming of colours; none if too many."""
    if size > _LARGEST_ENUMERATED or (members := graphs.members(size)) is None:
        return []
    most = variant.most_colours(size)
    targets = [t for t in colourings(size) if max(t) < most] if most else [tuple(range(size))]
    weights, costs = len(variant.listed_weights()), len(variant.listed_costs())
    placements = sum(_orderings(target) * weights ** (max(target) + 1) for target in targets)
    symmetries, total = [], 0
    for graph in map(nx.Graph, members):
        own = [[m[v] for v in range(size)] for m in nx.vf2pp_all_isomorphisms(graph, graph)]
        total += (classes := placements * costs ** len(graph.edges) // len(own))
        if classes > _MOST_CLASSES or total > _MOST_IN_A_ROW:
            return []
        symmetries.append(own)
    pairs = zip(members, symmetries, strict=True)
    return [case for edges, own in pairs for case in _classes(edges, own, targets, variant)]


def _classes(
    edges: Edges, symmetries: list[list[int]], targets: list[tuple[int, ...]], variant: Variant
) -> Iterator[Specimen]:
    number = {frozenset(edge): e for e, edge in enumerate(edges)}
    images = [[number[frozenset((s[u], s[v]))] for u, v in edges] for s in symmetries]
    seen: set[tuple[int, ...]] = set()
    for target in targets:
        for start, weights, costs in itertools.product(
            sorted(set(itertools.permutations(target))),
            itertools.product(variant.listed_weights(), repeat=max(target) + 1),
            itertools.product(variant.listed_costs(), repeat=len(edges)),
        ):
            if (*_renamed(start, target, weights, range(len(start))), *costs) not in seen:
                seen.update(
                    (*_renamed(start, target, weights, order), *(costs[e] for e in image))
                    for order, image in zip(symmetries, images, strict=True)
                )
                yield Specimen(
                    tuple(edges), start, target, weights if variant.weights else None,
                    costs if variant.edge_costs else None,
                )  # fmt: skip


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
