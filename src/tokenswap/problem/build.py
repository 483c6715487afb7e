"""Validate an instance given as a dictionary. Users' names become indices here, once."""

from __future__ import annotations

import contextlib
import difflib
import gc
import itertools
import math
import operator
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tokenswap.problem.edge_costs import ByEdge, by_edge, cost_of_rate
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.names import Numbering, first_repeat, keys_of
from tokenswap.problem.numbers import exact
from tokenswap.problem.puzzle import Edge, Puzzle

MOST_VERTICES = 2_000_000
MOST_EDGES = 5_000_000
_HALF = Fraction(1, 2)
_KEYS = ("edges", "vertices", "start", "target", "weights", "edge_costs", "error_rates", "name")


@dataclass(frozen=True)
class Parts:
    """A validated instance. `None` is the colour of tokens whose destination does not matter."""

    puzzle: Puzzle
    vertices: tuple[Hashable, ...]
    colours: tuple[Hashable, ...]
    weights: tuple[int | Fraction, ...] | None
    unit: Fraction  # what 1 of the puzzle's costs is worth
    name: str | None
    edge_costs: ByEdge | None = None
    error_rates: ByEdge | None = None


@contextlib.contextmanager
def paused_gc() -> Iterator[None]:
    """Millions of small lists make the cycle collector the larger part of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def build(data: object) -> Parts:
    if not isinstance(data, Mapping):
        raise InputError(f"an instance is an object with 'edges' and 'start', not {quoted(data)}")
    require_known_keys(data, _KEYS, "the instance")
    for key in ("edges", "start"):
        if data.get(key) is None:
            raise InputError(f"the instance has no '{key}'")
    if not isinstance(name := data.get("name"), str | None):
        raise InputError(f"name: expected text, found {quoted(name)}")

    graph = _Graph(data)
    colours = _Colours(graph, data["start"], data.get("target"))
    weights = colours.weights(data.get("weights"))
    scaled, unit = _whole(weights) if weights is not None else ((1,) * len(colours.names), _HALF)
    costs, rates = (graph.values(data, key) for key in ("edge_costs", "error_rates"))
    if costs is None and rates is not None:
        costs = {edge: cost_of_rate(rate) for edge, rate in rates.items()}
    lengths, length = _whole([costs[edge] for edge in graph.edges]) if costs else ((), 1)
    ends, uneven = (tuple(colours.start), tuple(colours.target)), max(lengths, default=1) > 1
    puzzle = Puzzle(graph.edges, *ends, scaled, lengths if uneven else None)
    names = tuple(graph.names), tuple(colours.names)
    parts = Parts(puzzle, *names, weights, unit * length, name, costs, rates)
    require_reachable(parts)
    return parts


def _whole(values: Sequence[int | Fraction]) -> tuple[tuple[int, ...], Fraction]:
    """As multiples of the largest unit that keeps them integers, and that unit."""
    distinct = set(values)
    denominator = math.lcm(*(value.denominator for value in distinct))
    common = math.gcd(*(int(value * denominator) for value in distinct)) or 1
    whole = {value: int(value * denominator) // common for value in distinct}
    return tuple(map(whole.__getitem__, values)), Fraction(common, denominator)


def require_known_keys(data: Mapping[Any, Any], known: Sequence[str], place: str) -> None:
    for key in data:
        if key not in known:
            nearest = difflib.get_close_matches(str(key)[:100].lower(), known, 1, 0)[0]
            raise InputError(f"{place} has an unknown key {quoted(key)}; did you mean '{nearest}'?")


def _as_list(value: Any, place: str, most: int) -> Sequence[Any]:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, str | bytes) or not isinstance(value, Sequence):
        raise InputError(f"{place}: expected a list, found {quoted(value)}")
    if len(value) > most:
        raise InputError(f"{place}: {len(value):,} entries are more than the limit of {most:,}")
    return value


class _Graph(Numbering):
    def __init__(self, data: Mapping[str, Any]) -> None:
        super().__init__()
        listed, start = data.get("vertices"), data["start"]
        ends = self._ends(_as_list(data["edges"], "edges", MOST_EDGES))
        if listed is None and not ends:  # nothing else names the vertices
            is_mapping = isinstance(start, Mapping)
            listed = (
                list(start) if is_mapping else range(len(_as_list(start, "start", MOST_VERTICES)))
            )
        names = [] if listed is None else _as_list(listed, "vertices", MOST_VERTICES)
        keys = keys_of(names, lambda at: f"vertices[{at}]")
        self.add(keys, names)
        if len(self.names) < len(keys):
            at = first_repeat(keys)
            raise InputError(f"vertices[{at}]: {quoted(names[at])} is listed twice")
        self.listed = None if listed is None else len(keys)

        end_keys = keys_of(ends, lambda at: f"edges[{at // 2}]")
        if any(loops := list(map(operator.eq, end_keys[::2], end_keys[1::2]))):
            at = loops.index(True)
            raise InputError(f"edges[{at}]: a self-loop at vertex {quoted(ends[2 * at])}")
        self.is_numbered = listed is None and set(map(type, end_keys)) == {int}
        if self.is_numbered:
            keys = names = sorted(set(end_keys))
            if end_keys != ends:
                names = list(map(dict(zip(end_keys[::-1], ends[::-1], strict=True)).get, keys))
            self.add(keys, names)
        is_own_index = self.is_numbered and (keys[0], keys[-1]) == (0, len(keys) - 1)
        indices = end_keys if is_own_index else self.add(end_keys, ends)
        if len(self.names) > MOST_VERTICES:
            raise InputError(f"edges: more than the limit of {MOST_VERTICES:,} vertices")
        edges: Iterator[Edge] = zip(indices[::2], indices[1::2], strict=True)
        self._listed_edges = [(u, v) if u < v else (v, u) for u, v in edges]
        self.edges = tuple(dict.fromkeys(self._listed_edges))

    def values(self, data: Mapping[str, Any], key: str) -> ByEdge | None:
        if (given := data.get(key)) is None:
            return None
        return by_edge(_as_list(given, key, MOST_EDGES), self._listed_edges, key)

    @staticmethod
    def _ends(pairs: Sequence[Any]) -> list[Any]:
        for at, pair in enumerate(pairs):
            if not isinstance(pair, (list, tuple)) or len(pair) != 2:
                raise InputError(f"edges[{at}]: expected a pair of vertices, found {quoted(pair)}")
        return list(itertools.chain.from_iterable(pairs))

    def in_order(self, value: Any, place: str) -> Sequence[Any]:
        """One entry for each vertex, None where a mapping leaves it out."""
        if isinstance(value, Mapping):
            return self._from_mapping(value, place)
        entries = _as_list(value, place, MOST_VERTICES)
        if self.listed is None and not self.is_numbered:
            raise InputError(
                f"{place}: a list needs an order of the vertices; "
                "add 'vertices', or give an object from vertex to colour"
            )
        if self.listed is not None and self.listed < len(self.names):
            unknown = quoted(self.names[self.listed])
            raise InputError(f"edges: unknown vertex {unknown}, which is not in 'vertices'")
        if len(entries) != len(self.names):
            raise InputError(f"{place}: {len(entries)} entries for {len(self.names)} vertices")
        return entries

    def _from_mapping(self, mapping: Mapping[Any, Any], place: str) -> list[Any]:
        entries, given = [None] * len(self.names), bytearray(len(self.names))
        names = list(mapping)
        keys = keys_of(names, lambda _: place)
        try:
            indices = self.find(keys)
        except KeyError as error:
            unknown = quoted(names[keys.index(error.args[0])])
            raise InputError(
                f"{place}: unknown vertex {unknown}, in neither 'edges' nor 'vertices'"
            ) from None
        for index, entry in zip(indices, mapping.values(), strict=True):
            if given[index]:
                raise InputError(f"{place}: duplicate key {quoted(names[first_repeat(keys)])}")
            entries[index], given[index] = entry, 1
        if self.listed and not all(given):
            absent = [v for v in range(self.listed, len(self.names)) if not given[v]]
            if absent and all(given[: self.listed]):  # more likely a slip than an empty vertex
                unknown = quoted(self.names[absent[0]])
                raise InputError(f"edges: unknown vertex {unknown}, not in 'vertices' or '{place}'")
        return entries


class _Colours(Numbering):
    def __init__(self, graph: _Graph, start: Any, target: Any) -> None:
        super().__init__()
        self.graph, self.has_own_blanks = graph, False
        self.start = self._indices(graph.in_order(start, "start"), "start")
        if target is None:
            self.target = self._own_names()
        else:
            self.target = self._indices(graph.in_order(target, "target"), "target")
        self.merged = self._merge_homeless()
        if target is not None:
            self._require_equal_counts()

    def _indices(self, entries: Sequence[Any], place: str) -> list[int]:
        vertices = self.graph.names
        keys = keys_of(entries, lambda at: f"{place} at vertex {quoted(vertices[at])}", blanks=True)
        return self.add(keys, entries)

    def _own_names(self) -> list[int]:
        blank, keys = self.index.get(None, -1), list(self.index)
        colours = [colour for colour in self.start if colour != blank]
        try:
            homes = self.graph.find([keys[colour] for colour in colours])
        except KeyError as error:
            raise self._homeless(self.index[error.args[0]], "is the name of no vertex") from None
        if len(colours) > len(keys) - (blank >= 0):
            raise self._homeless(colours[first_repeat(colours)], "occurs twice")
        target = [blank] * len(self.start)
        for home, colour in zip(homes, colours, strict=True):
            target[home] = colour
        return target

    def _homeless(self, colour: int, fault: str) -> InputError:
        return InputError(
            f"start at vertex {quoted(self.graph.names[self.start.index(colour)])}: token "
            f"{quoted(self.names[colour])} {fault}; without a 'target', "
            "each token goes to the vertex of its own name"
        )

    def _merge_homeless(self) -> list[tuple[Any, Hashable]]:
        """Tokens that a partial target does not mention take the blank colour."""
        if (blank := self.index.get(None)) is None:
            return []
        wanted = set(self.target)
        homeless = {colour for colour in self.start if colour not in wanted} - {blank}
        start = [blank if colour in homeless else colour for colour in self.start]
        if not homeless or Counter(start) != Counter(self.target):
            return []
        keys = list(self.index)
        merged = [(keys[colour], self.names[colour]) for colour in sorted(homeless)]
        kept = [colour for colour in range(len(keys)) if colour not in homeless]
        rank = {colour: index for index, colour in enumerate(kept)}
        self.index = {keys[colour]: rank[colour] for colour in kept}
        self.names = [self.names[colour] for colour in kept]
        self.has_own_blanks = blank in self.start
        self.start, self.target = [rank[c] for c in start], [rank[c] for c in self.target]
        return merged

    def _require_equal_counts(self) -> None:
        if len(self.names) == len(self.start) == len(set(self.start)) == len(set(self.target)):
            return
        before, after = Counter(self.start), Counter(self.target)
        differing = [c for c in range(len(self.names)) if before[c] != after[c]]
        if differing:
            counts = "; ".join(
                f"{_described(self.names[c])} has {before[c]} in start and {after[c]} in target"
                for c in differing[:3]
            )
            raise InputError(f"colour counts differ: {counts}")

    def weights(self, given: Any) -> tuple[int | Fraction, ...] | None:
        if given is None:
            return None
        if not isinstance(given, Mapping):
            raise InputError(
                f"weights: expected an object from colour to weight, not {quoted(given)}"
            )
        names, values = list(given), list(given.values())
        keys = keys_of(names, lambda _: "weights", blanks=True)
        if set(map(type, values)) != {int} or max(values) >= 1 << 60:
            values = [exact(value, f"weights[{quoted(name)}]") for name, value in given.items()]
        if values and (least := min(values)) < 0:
            name = names[values.index(least)]
            raise InputError(
                f"weights[{quoted(name)}]: a weight must be zero or more, not {given[name]}"
            )
        weights = dict(zip(keys, values, strict=True))
        if len(weights) < len(keys):
            raise InputError(f"weights: duplicate key {quoted(names[first_repeat(keys)])}")
        if None in self.index:
            self._weigh_blanks(weights)
        try:
            return tuple(map(weights.__getitem__, self.index))
        except KeyError as error:
            name = self.names[self.index[error.args[0]]]
            hint = ""
            if name is None:
                vertex = quoted(self.graph.names[self.start.index(self.index[None])])
                hint = f", which vertex {vertex} holds; if that is meant, use the key 'null'"
            raise InputError(f"weights: no weight for {_described(name)}{hint}") from None

    def _weigh_blanks(self, weights: dict[str | int | None, int | Fraction]) -> None:
        if "null" in weights and "null" not in self.index:  # JSON keys are strings
            weights.setdefault(None, weights["null"])
        for key, name in self.merged:
            if key not in weights:
                continue
            if None not in weights and self.has_own_blanks:
                return
            if weights.setdefault(None, weights[key]) != weights[key]:
                raise InputError(
                    f"weights: token {quoted(name)} has no place in 'target', and such tokens "
                    "are one colour, so they need one weight"
                )


def _described(colour: Hashable) -> str:
    return "the blank colour (null)" if colour is None else f"colour {quoted(colour)}"


def require_reachable(parts: Parts) -> None:
    puzzle = parts.puzzle
    if puzzle.is_connected:
        return
    room = Counter(zip(puzzle.component_of, puzzle.target, strict=True))
    for vertex, place in enumerate(zip(puzzle.component_of, puzzle.start, strict=True)):
        room[place] -= 1
        if room[place] < 0 and parts.colours[place[1]] is not None:
            raise InputError(
                f"token {quoted(parts.colours[place[1]])} on vertex "
                f"{quoted(parts.vertices[vertex])} cannot reach its target: "
                "no path leads to a free vertex of its colour"
            )
