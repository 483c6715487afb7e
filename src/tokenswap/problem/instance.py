"""The public, immutable instance."""

from __future__ import annotations

import importlib
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from tokenswap.problem.build import Parts, build, paused_gc, require_reachable
from tokenswap.problem.edge_costs import ByEdge, chance_of_success
from tokenswap.problem.edge_data import wanted_values
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.names import Opaque, key_of
from tokenswap.problem.numbers import Number, as_number, for_json


@dataclass(frozen=True, repr=False)
class Instance:
    """A graph, the colour on each vertex at the start and at the end, and what swaps cost.

    Make one with `from_dict`, `from_networkx` or `tokenswap.read`.

    >>> Instance.from_dict({"edges": [[0, 1], [1, 2]], "start": [2, 1, 0]}).target
    {0: 0, 1: 1, 2: 2}
    """

    _parts: Parts = field()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> Instance:
        """From the JSON form of docs/formats.md. Raises `InputError`, a `ValueError`."""
        with paused_gc():
            return cls(build(data))

    @classmethod
    def from_networkx(
        cls,
        graph: Any,
        start: Mapping[Any, Any] | Sequence[Any],
        target: Mapping[Any, Any] | Sequence[Any] | None = None,
        weights: Mapping[Any, Any] | None = None,
        *,
        name: str | None = None,
        edge_costs: str | bool | None = None,
        error_rates: str | bool | None = None,
    ) -> Instance:
        """Any nodes will do. Lists follow ascending integer nodes, or else the graph's order.

        `edge_costs` or `error_rates` names the edges' attribute that has them. True looks for a
        usual name, such as "weight" or "error".
        """
        if not hasattr(graph, "nodes") or not hasattr(graph, "edges"):
            raise InputError(f"expected a NetworkX graph, found {type(graph).__name__}")

        def named(value: Any) -> Any:
            is_opaque = value is not None and key_of(value) is None and isinstance(value, Hashable)
            return Opaque(value) if is_opaque else value

        def tokens(given: Any) -> Any:
            if isinstance(given, Mapping):
                return {named(node): named(colour) for node, colour in given.items()}
            return [named(colour) for colour in given] if isinstance(given, list | tuple) else given

        nodes = [named(node) for node in graph.nodes]
        if all(type(key_of(node)) is int for node in nodes):
            nodes.sort(key=key_of)  # type: ignore[arg-type]
        if isinstance(weights, Mapping):
            weights = {named(colour): weight for colour, weight in weights.items()}
        edges, values = graph.edges(), {}
        if (wanted := wanted_values(edge_costs, error_rates)) is not None:
            edges = wanted.among(graph.edges(data=True), "graph").values
            values = {wanted.key: list(edges.values())}
        data = {"vertices": nodes, "edges": [(named(u), named(v)) for u, v in edges], **values}
        ends = {"start": tokens(start), "target": tokens(target)}
        return cls.from_dict(data | ends | {"weights": weights, "name": name})

    @property
    def name(self) -> str | None:
        """Free text, if any was given."""
        return self._parts.name

    @property
    def vertices(self) -> tuple[Hashable, ...]:
        """Their names, in the order that lists follow."""
        return self._parts.vertices

    @property
    def edges(self) -> tuple[tuple[Hashable, Hashable], ...]:
        """Each once, in the order given."""
        return tuple((self.vertices[u], self.vertices[v]) for u, v in self._parts.puzzle.edges)

    @property
    def start(self) -> dict[Hashable, Hashable]:
        """The colour on each vertex. The blank colour is None."""
        return self._by_name(self._parts.puzzle.start)

    @property
    def target(self) -> dict[Hashable, Hashable]:
        """The same, at the end."""
        return self._by_name(self._parts.puzzle.target)

    @property
    def weights(self) -> dict[Hashable, Number] | None:
        """Of each colour, or None if a swap costs just what its edge does."""
        if self._parts.weights is None:
            return None
        return dict(zip(self._parts.colours, map(as_number, self._parts.weights), strict=True))

    @property
    def edge_costs(self) -> tuple[Number, ...] | None:
        """Of each of the `edges`, or None if all cost 1."""
        return self._by_edge(self._parts.edge_costs)

    @property
    def error_rates(self) -> tuple[Number, ...] | None:
        """Of a two-qubit gate on each of the `edges`, if they were given."""
        return self._by_edge(self._parts.error_rates)

    def _by_edge(self, values: ByEdge | None) -> tuple[Number, ...] | None:
        edges = self._parts.puzzle.edges
        return None if values is None else tuple(as_number(values[edge]) for edge in edges)

    def _by_name(self, arrangement: tuple[int, ...]) -> dict[Hashable, Hashable]:
        colours = self._parts.colours
        return {vertex: colours[c] for vertex, c in zip(self.vertices, arrangement, strict=True)}

    @cached_property
    def _index(self) -> dict[object, int]:
        """Each vertex under its own spelling and under its key."""
        index: dict[object, int] = {name: at for at, name in enumerate(self.vertices)}
        if not all(type(name) is int for name in self.vertices):
            index.update({key_of(str(name)): at for at, name in enumerate(self.vertices)})
        return index

    def with_happy_leaves_fixed(self) -> Instance:
        """The same instance without the edges to leaves that already hold the right colour."""
        puzzle = self._parts.puzzle
        happy = [
            degree == 1 and start == target
            for degree, start, target in zip(
                puzzle.degrees, puzzle.start, puzzle.target, strict=True
            )
        ]
        return _without_edges_at(self, {vertex for vertex, is_so in enumerate(happy) if is_so})

    def to_dict(self) -> dict[str, Any]:
        """The JSON form, which `from_dict` reads back."""
        data: dict[str, Any] = {} if self.name is None else {"name": self.name}
        data["vertices"] = [json_name(vertex) for vertex in self.vertices]
        data["edges"] = [[json_name(u), json_name(v)] for u, v in self.edges]
        data["start"] = [json_name(colour) for colour in self.start.values()]
        data["target"] = [json_name(colour) for colour in self.target.values()]
        if (weights := self.weights) is not None:
            data["weights"] = {
                "null" if colour is None else str(colour): for_json(weight)
                for colour, weight in weights.items()
            }
        for key, values in (("edge_costs", self.edge_costs), ("error_rates", self.error_rates)):
            if values is not None:
                data[key] = [for_json(value) for value in values]
        return data

    def _repr_svg_(self) -> str | None:
        return notebook_picture(self)

    def __repr__(self) -> str:
        puzzle = self._parts.puzzle
        name = "" if self.name is None else f" {self.name!r}"
        return (
            f"<Instance{name}: {puzzle.size} vertices, {len(puzzle.edges)} edges, "
            f"{puzzle.colours} colours>"
        )


def notebook_picture(instance: Instance, swaps: Any = None) -> str | None:
    """Only notebooks call this, so drawing is looked up then and never imported here."""
    draw = importlib.import_module("tokenswap").draw
    try:
        return str(draw(instance, swaps or None, animate=bool(swaps)).decode())
    except InputError:  # too large; the notebook shows the text
        return None


def json_name(name: Hashable) -> str | int | None:
    return name if name is None or isinstance(name, str | int) else str(name)


def parts_of(instance: Instance) -> Parts:
    """The indexed form, for the rest of the package."""
    if not isinstance(instance, Instance):
        raise InputError(
            f"expected an Instance, found {type(instance).__name__}; see Instance.from_dict"
        )
    return instance._parts


def vertex_index(instance: Instance, name: object) -> int | None:
    index = instance._index
    if (type(name) is int or type(name) is str) and (at := index.get(name)) is not None:
        return at
    is_opaque = isinstance(name, Hashable) and not isinstance(name, bool) and key_of(name) is None
    return index.get(key_of(str(name) if is_opaque else name))


def success_probability(instance: Instance, swaps: Iterable[Any]) -> float | None:
    """Of swaps that have been replayed."""
    if (rates := instance._parts.error_rates) is None:
        return None
    ends = ((vertex_index(instance, u) or 0, vertex_index(instance, v) or 0) for u, v in swaps)
    return chance_of_success(rates, ends)


def _without_edges_at(instance: Instance, still: set[int]) -> Instance:
    puzzle = instance._parts.puzzle
    edges = [edge for edge in puzzle.edges if still.isdisjoint(edge)]
    return Instance(replace(instance._parts, puzzle=puzzle.with_edges(edges)))


def with_fixed(instance: Instance, names: object) -> tuple[Instance, tuple[Hashable, ...]]:
    """The instance in which these vertices have no edges, and their own spellings."""
    if isinstance(names, str | bytes | Mapping) or not isinstance(names, Iterable):
        raise InputError(f"fix: expected a list of vertices, found {quoted(names)}")
    parts, still = parts_of(instance), set[int]()
    for name in names:
        if (vertex := vertex_index(instance, name)) is None:
            raise InputError(f"fix: unknown vertex {quoted(name)}")
        if parts.puzzle.start[vertex] != parts.puzzle.target[vertex]:
            raise InputError(f"fix: the token on vertex {quoted(name)} has to move")
        still.add(vertex)
    try:
        require_reachable((restricted := _without_edges_at(instance, still))._parts)
    except InputError as error:
        raise InputError(f"fix: with those vertices fixed, {error}") from None
    return restricted, tuple(parts.vertices[vertex] for vertex in sorted(still))
