"""The classes of graphs that `certify` and `hunt` take. Vertices are numbered from 0."""

from __future__ import annotations

import os
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache
from random import Random
from typing import Any

import networkx as nx

from tokenswap.formats.assembly import read_graph
from tokenswap.formats.graphs.graph6 import graphs_in
from tokenswap.problem.errors import InputError, counted, quoted
from tokenswap.problem.files import is_file, label, read_text
from tokenswap.problem.options import CERTIFIED, CLASSES, FAMILIES, MOST_HUNTED
from tokenswap.problem.puzzle import Edge
from tokenswap.studies.candidates import Examined, function_named, name_of
from tokenswap.studies.generators import happy_leaf, rotated_legs
from tokenswap.studies.tree_shapes import spider_edges, tree_edges

Edges = list[Edge]
Placed = tuple[Edges, list[int]]  # with the home of the token on each vertex
MOST_LISTED_TREES = 12  # vertices
_ATLAS = 7  # vertices; NetworkX has all graphs up to here
_DRAWS = 2000  # of trees, for a function to accept one
_SHAPES = ("tree", "path", "star", "broom", "spider", "two-tailed-star", "binary-tree")


class GraphClass:
    """Connected graphs. `takes_any_size` is false for a fixed list of them."""

    name: str
    takes_any_size = True
    function: object = None  # that another process would need

    def members(self, size: int) -> list[Edges] | None:
        """One of each up to isomorphism, or None if they are too many to list."""
        raise NotImplementedError

    def accepts(self, edges: Edges) -> bool:
        graph = nx.Graph(edges)
        alike = (own for own in self.members(len(graph)) or () if len(own) == len(edges))
        return any(nx.is_isomorphic(graph, nx.Graph(own)) for own in alike)

    def sample(self, size: int, rng: Random) -> Edges:
        return rng.choice(self.members(size) or [])

    def examples(self, size: int) -> list[Placed]:
        """The family's own instances, if it has fixed ones."""
        return []

    def sizes(self, most: int) -> list[int]:
        return [size for size in range(2, most + 1) if self.members(size) != []]


def _brooms(size: int) -> list[Edges]:
    leaves = range(min(1, size - 2), size - 1)
    return [spider_edges([1] * count + [size - 1 - count]) for count in leaves]


def _rotated(size: int, most_legs: int) -> list[Placed]:
    pairs = ((k, (size - 1) // k - 1) for k in range(1, size) if (size - 1) % k == 0)
    return [rotated_legs(k, b) for k, b in pairs if 2 <= b <= most_legs]


_PLACED: dict[str, Callable[[int], list[Placed]]] = {
    "happy-leaf": lambda size: [happy_leaf()] * (size == 10),
    "tk": lambda size: _rotated(size, 2),
    "tkb": lambda size: _rotated(size, size),
}
_FEW: dict[str, Callable[[int], list[Edges]]] = {
    "path": lambda size: [spider_edges([size - 1])],
    "star": lambda size: [spider_edges([1] * (size - 1))],
    "broom": _brooms,
    "double-star": lambda size: [
        [(0, 1), *((int(v > 1 + few), v) for v in range(2, size))] for few in range(size // 2)
    ],
    "binary-tree": lambda size: [[((v - 1) // 2, v) for v in range(1, size)]],
    "ring": lambda size: [list(nx.cycle_graph(size).edges)] * (size > 2),
    "complete": lambda size: [list(nx.complete_graph(size).edges)],
}


class _FewOfEachSize(GraphClass):
    def __init__(self, name: str) -> None:
        self.name = name

    def members(self, size: int) -> list[Edges]:
        if self.name in _FEW:
            return _FEW[self.name](size)
        return [edges for edges, _ in self.examples(size)]

    def examples(self, size: int) -> list[Placed]:
        return _PLACED[self.name](size) if self.name in _PLACED else []


def _is_spider(tree: nx.Graph) -> bool:
    return sum(degree > 2 for _, degree in tree.degree) <= 1


def _is_caterpillar(tree: nx.Graph) -> bool:
    return all(sum(tree.degree(u) > 1 for u in tree[v]) <= 2 for v in tree)


_TESTS: dict[str, Callable[[nx.Graph], bool]] = {
    "tree": lambda _: True,
    "spider": _is_spider,
    "two-tailed-star": lambda tree: _is_spider(tree) and _is_caterpillar(tree),
    **dict.fromkeys(("caterpillar", "reversed-path", "shuffled-path"), _is_caterpillar),
}


@cache
def _trees(size: int) -> list[Edges]:
    return [list(tree.edges) for tree in nx.nonisomorphic_trees(size)]


class _Trees(GraphClass):
    """Those that pass a test: a family's, or a user's function of a NetworkX graph."""

    def __init__(self, test: str | Callable[[nx.Graph], object]) -> None:
        self.name, self.function = name_of(test), test
        self._members: dict[int, list[Edges]] = {}

    def members(self, size: int) -> list[Edges] | None:
        if size <= MOST_LISTED_TREES and size not in self._members:
            self._members[size] = list(filter(self.accepts, _trees(size)))
        return self._members.get(size)

    def accepts(self, edges: Edges) -> bool:
        tree = nx.empty_graph(len(edges) + 1)
        tree.add_edges_from(edges)
        test: Any = self.function
        if not callable(test):
            test = _TESTS.get(test) or function_named("on", test)
        try:
            return nx.is_tree(tree) and bool(test(tree))
        except Exception as error:
            raise InputError(f"on: {self.name} raised {error!r} on the tree {edges}") from error

    def sample(self, size: int, rng: Random) -> Edges:
        if members := self.members(size):
            return rng.choice(members)
        for _ in range(_DRAWS):
            if self.accepts(edges := _any_tree(size, rng)):
                return edges
        raise InputError(f"on: {self.name} accepts none of {_DRAWS:,} trees of {size} vertices")


def _any_tree(size: int, rng: Random) -> Edges:
    if rng.random() < 0.25:
        spine = rng.randint(1, size)
        return [(v - 1 if v < spine else rng.randrange(spine), v) for v in range(1, size)]
    return tree_edges(rng.choice(["tree", "tree", *_SHAPES]), size, rng)


class _AllGraphs(GraphClass):
    name = "graph"

    def members(self, size: int) -> list[Edges] | None:
        return _atlas()[size] if size <= _ATLAS else None

    def accepts(self, edges: Edges) -> bool:
        return bool(nx.is_connected(nx.Graph(edges)))

    def sample(self, size: int, rng: Random) -> Edges:
        more = (rng.sample(range(size), 2) for _ in range(rng.randrange(2 * size)))
        pairs = [*tree_edges("tree", size, rng), *more]
        return sorted({(min(pair), max(pair)) for pair in pairs})


@cache
def _atlas() -> dict[int, list[Edges]]:
    graphs = defaultdict(list)
    for graph in filter(nx.is_connected, nx.graph_atlas_g()[1:]):
        graphs[len(graph)].append(list(graph.edges))
    return graphs


class _GivenGraphs(GraphClass):
    takes_any_size = False

    def __init__(self, name: str, graphs: Iterable[Any]) -> None:
        self.name, self._members, apart = name, defaultdict[int, list[Edges]](list), 0
        for number, given in enumerate(graphs, 1):
            graph = _simple(given, f"on: {name}, graph {number}")
            if len(graph) > 1 and nx.is_connected(graph):
                self._members[len(graph)].append(list(graph.edges))
            else:
                apart += 1
        if not self._members:
            raise InputError(f"on: {name} has no connected graph of two vertices or more")
        if apart:
            left = f"{counted(apart, 'graph')} left out, as disconnected or without an edge"
            warnings.warn(f"on: {name}: {left}", stacklevel=2)

    def members(self, size: int) -> list[Edges]:
        return self._members.get(size, [])


def _simple(given: Any, place: str) -> nx.Graph:
    try:
        graph = nx.Graph(read_graph(given) if isinstance(given, str | os.PathLike) else given)
    except (nx.NetworkXException, TypeError):
        raise InputError(f"{place}: expected a graph, found {quoted(given)}") from None
    if len(graph) > MOST_HUNTED:
        raise InputError(f"{place}: {len(graph):,} vertices, against a limit of {MOST_HUNTED}")
    graph.remove_edges_from(list(nx.selfloop_edges(graph)))
    is_numbered = set(graph) == set(range(len(graph)))
    return graph if is_numbered else nx.convert_node_labels_to_integers(graph)


def class_for(examined: Examined, on: Any) -> GraphClass:
    """With none named, an algorithm for one shape gets that shape, and any other all trees."""
    usual = examined.ours if examined.ours in CERTIFIED else "tree"
    return graph_class(usual if on is None else on)


def graph_class(on: Any) -> GraphClass:
    """From a family's name, a file, a graph's name, a test of trees, or graphs themselves."""
    if isinstance(on, str) and (name := FAMILIES.get(on.lower().replace("_", "-"), on)) in CLASSES:
        if name == "graph":
            return _AllGraphs()
        return _Trees(name) if name in _TESTS else _FewOfEachSize(name)
    if isinstance(on, str | os.PathLike):
        return _from_text(on)
    if callable(on):
        return _Trees(on)
    if not isinstance(on, Iterable):
        raise InputError(f"on: expected a class of graphs, found {quoted(on)}")
    return _GivenGraphs("the given graphs", [on] if isinstance(on, nx.Graph) else on)


def _from_text(on: str | os.PathLike[str]) -> GraphClass:
    if is_file(on) or on == "-":
        graphs = graphs_in(read_text(on), label(on), MOST_HUNTED)
        return _GivenGraphs(label(on), [read_graph(on)] if graphs is None else graphs)
    if isinstance(on, str) and re.search(r":[^\W\d]\w*$", on):
        function_named("on", on)
        return _Trees(on)
    try:
        return _GivenGraphs(str(on), [read_graph(on)])
    except InputError as error:
        raise InputError(f"on: {error}; the families are {', '.join(CLASSES)}") from None
