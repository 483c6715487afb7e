"""The spider of Section 5 of the paper, held in runs of equal tokens."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import networkx as nx

from tokenswap.problem.build import MOST_VERTICES
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance
from tokenswap.problem.options import FORMS, checked_choice, checked_count

MOST_GRAPH_VERTICES = 50
LEFT, RIGHT = "left", "right"
RED, BLUE, ORANGE, VALVE = "red", "blue", "orange", "valve"
_LARGEST_CONSTANT = 10**18


class Block(NamedTuple):
    colour: str
    length: int


@dataclass
class Arrangement:
    """The root's token, and each leg's tokens from the root outwards."""

    root: str
    legs: dict[str, list[Block]]


def joined(blocks: Iterable[Block]) -> list[Block]:
    """Without empty blocks, and with neighbours of one colour merged."""
    merged: list[Block] = []
    for colour, length in blocks:
        if merged and merged[-1].colour == colour:
            merged[-1] = Block(colour, merged[-1].length + length)
        elif length:
            merged.append(Block(colour, length))
    return merged


@dataclass(frozen=True)
class Constants:
    path_length: int  # L: the number of red tokens
    gray_weight: int
    valve_weight: int | None = None  # of the one blue token right of the root, with L = 2
    copies: int = 4  # tokens of an edge's colour in each of its three places

    @property
    def form(self) -> str:
        return "paper" if self.valve_weight is None else "valve"


@dataclass(frozen=True)
class CoverGraph:
    """The vertex cover instance. Vertices are 0..n-1, and `names` are the user's."""

    names: tuple[Hashable, ...]
    edges: tuple[tuple[int, int], ...]

    @classmethod
    def of(cls, graph: nx.Graph) -> CoverGraph:
        if len(graph) > MOST_GRAPH_VERTICES:
            raise InputError(
                f"graph: {len(graph):,} vertices, past the limit of {MOST_GRAPH_VERTICES}"
            )
        if not graph.number_of_edges():
            raise InputError("graph: it has no edges, so there is nothing to cover")
        for vertex, degree in graph.degree:
            if degree > 3:
                raise InputError(
                    f"graph: vertex {quoted(vertex)} has degree {degree}, "
                    "and the reduction takes degree at most 3"
                )
        index = {name: at for at, name in enumerate(graph)}
        edges = (sorted((index[u], index[v])) for u, v in graph.edges)
        return cls(tuple(graph), tuple(sorted((u, v) for u, v in edges)))


def paper_constants(graph: CoverGraph) -> Constants:
    return Constants(len(graph.names) ** 7, len(graph.names) ** 5)


def least_constants(graph: CoverGraph, *, valve: bool = False) -> Constants:
    """The least that satisfy the converse's inequalities for every q."""
    size = len(graph.names)
    spider = Spider(graph, Constants(2, 1))
    spider = Spider(graph, Constants(2, (2 * spider.beta + 48 * size) // 4))
    allowance = spider.allowance(size)
    if valve:
        return replace(spider.constants, valve_weight=allowance // 2 + 2)
    return replace(spider.constants, path_length=allowance + 1)


def chosen_constants(
    graph: CoverGraph,
    *,
    path_length: int | None = None,
    gray_weight: int | None = None,
    valve_weight: int | None = None,
    valve: bool = False,
    least: bool = False,
    copies: int = 4,
    form: str | None = None,
) -> Constants:
    """The paper's, or the least, with the given ones in their place."""
    valve = valve or valve_weight is not None
    if form is not None and checked_choice("form", form, FORMS) == "paper" and valve:
        raise InputError("form: the paper's spider has no valve")
    valve = valve or form == "valve"
    base = least_constants(graph, valve=valve) if least or valve else paper_constants(graph)
    given = {"path_length": path_length, "gray_weight": gray_weight, "valve_weight": valve_weight}
    return replace(base, copies=copies, **{k: v for k, v in given.items() if v is not None})


@dataclass(frozen=True)
class Spider:
    graph: CoverGraph
    constants: Constants

    def __post_init__(self) -> None:
        constants = self.constants
        checked_count("path_length", constants.path_length, 1, _LARGEST_CONSTANT)
        checked_count("gray_weight", constants.gray_weight, 1, _LARGEST_CONSTANT)
        checked_count("copies", constants.copies, 1, 4)
        if constants.valve_weight is not None:
            checked_count("valve_weight", constants.valve_weight, 1, _LARGEST_CONSTANT)
            if constants.path_length != 2:
                raise InputError("path_length: the valve form has a path length of 2")

    # Legs and colours are named by index, so that no user's name can collide with another.
    def leg(self, vertex: int) -> str:
        return f"v{vertex}"

    def helper(self, vertex: int) -> str:
        return f"helper{vertex}"

    def gray(self, vertex: int) -> str:
        return f"gray{vertex}"

    def green(self, edge: tuple[int, int]) -> str:
        return f"green{edge[0]}-{edge[1]}"

    @property
    def greens(self) -> int:
        """The length of a green end of the path: 4m in the paper."""
        return self.constants.copies * len(self.graph.edges)

    @cached_property
    def weights(self) -> dict[str, int]:
        colours = [RED, BLUE, ORANGE, *map(self.green, self.graph.edges)]
        grays = map(self.gray, range(len(self.graph.names)))
        weights = dict.fromkeys(colours, 1) | dict.fromkeys(grays, self.constants.gray_weight)
        valve = self.constants.valve_weight
        return weights if valve is None else weights | {VALVE: valve}

    def start(self) -> Arrangement:
        reds = Block(RED, self.constants.path_length)
        return self._arrangement([*self._blues(), reds], [self._between(), *self._greens()])

    def target(self) -> Arrangement:
        """The left end's greens lie in the same order as they start on the right."""
        reds = Block(RED, self.constants.path_length)
        return self._arrangement([self._between(), *self._greens()[::-1]], [*self._blues(), reds])

    def _blues(self) -> list[Block]:
        return [Block(BLUE, self.greens - 1)]

    def _between(self) -> Block:
        return Block(VALVE if VALVE in self.weights else BLUE, self.constants.path_length - 1)

    def _greens(self) -> list[Block]:
        return [Block(self.green(edge), self.constants.copies) for edge in self.graph.edges]

    def _arrangement(self, left: list[Block], right: list[Block]) -> Arrangement:
        legs = {LEFT: joined(left), RIGHT: joined(right)}
        for vertex in range(len(self.graph.names)):
            own = (b for e, b in zip(self.graph.edges, self._greens(), strict=True) if vertex in e)
            legs[self.leg(vertex)] = [Block(self.gray(vertex), 1), *own]
            legs[self.helper(vertex)] = [Block(ORANGE, 1)]
        return Arrangement(BLUE, legs)

    @property
    def size(self) -> int:
        return 1 + sum(block.length for leg in self.start().legs.values() for block in leg)

    def alpha(self, q: int) -> int:
        return 2 * q * (1 + self.constants.gray_weight) + 24 * q

    @property
    def beta(self) -> int:
        return 16 * len(self.graph.edges) ** 2 + 92 * len(self.graph.edges)

    @property
    def gamma(self) -> int:
        """The reds' swaps; in the valve form, two of them are with the valve."""
        length, valve = self.constants.path_length, self.constants.valve_weight or 1
        return 2 * length * (2 * self.greens + length - 1) + 2 * (valve - 1)

    def allowance(self, q: int) -> int:
        return 2 * self.alpha(q) + 2 * self.beta

    def budget(self, q: int) -> int:
        return self.allowance(q) + self.gamma

    def inequalities(self, q: int) -> list[dict[str, Any]]:
        """What the converse needs. If they hold for one q, they hold for all smaller."""
        constants = self.constants
        far = ("L > 2 alpha + 2 beta", constants.path_length)
        if constants.valve_weight is not None:
            far = ("2 (valve - 1) > 2 alpha + 2 beta", 2 * (constants.valve_weight - 1))
        sides = [
            (*far, self.allowance(q)),
            (
                "4 (1 + gray) > 2 beta + 48 q",
                4 * (1 + constants.gray_weight),
                2 * self.beta + 48 * q,
            ),
        ]
        return [{"inequality": s, "left": a, "right": b, "holds": a > b} for s, a, b in sides]

    def instance(self) -> Instance:
        """Written out, with vertices named `root` and `leg.depth`."""
        if self.size > MOST_VERTICES:
            raise InputError(
                f"the spider is too large to write out: {self.size:,} vertices, against a limit "
                f"of {MOST_VERTICES:,}; use --path-length, --least or --valve for a smaller one"
            )
        start, target = self.start(), self.target()
        vertices, edges = ["root"], []
        for leg, blocks in start.legs.items():
            line = [vertex_name(leg, at + 1) for at in range(sum(b.length for b in blocks))]
            edges += list(zip(["root", *line], line, strict=False))
            vertices += line
        start_list, target_list = (
            [end.root, *(c for leg in end.legs.values() for c, n in leg for _ in range(n))]
            for end in (start, target)
        )
        name = f"spider for {len(self.graph.names)} vertices and {len(self.graph.edges)} edges"
        ends = {"start": start_list, "target": target_list, "weights": self.weights}
        return Instance.from_dict({"name": name, "vertices": vertices, "edges": edges, **ends})


def vertex_name(leg: str, depth: int) -> str:
    return f"{leg}.{depth}" if depth else "root"
