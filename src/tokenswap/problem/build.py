"""Validate an instance given as a dictionary. Users' names become indices here, once."""

from __future__ import annotations

import contextlib
import difflib
import gc
import math
import numbers
import re
from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.numbers import exact
from tokenswap.problem.puzzle import Edge, Puzzle

MOST_VERTICES = 2_000_000
MOST_EDGES = 5_000_000
_KEYS = ("edges", "vertices", "start", "target", "weights", "name")
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")


@dataclass(frozen=True)
class Parts:
    """A validated instance. `None` is the colour of tokens whose destination does not matter."""

    puzzle: Puzzle
    vertices: tuple[Hashable, ...]
    colours: tuple[Hashable, ...]
    weights: tuple[int | Fraction, ...] | None
    unit: Fraction  # what 1 of the puzzle's costs is worth
    name: str | None


@dataclass(frozen=True)
class Opaque:
    """A NetworkX node that is neither a string nor an integer."""

    node: Hashable


def key_of(name: object) -> str | int | None:
    """What identifies a name, so that 1 and "1" are one. None for what is no name."""
    if type(name) is int:
        return name if name.bit_length() < 59 else key_of(_digits(name))
    if isinstance(name, str):
        return int(name) if _INTEGER.fullmatch(name) else name
    if isinstance(name, Opaque):
        return key_of(str(name.node))
    if isinstance(name, numbers.Integral) and not isinstance(name, bool):
        return key_of(int(name))
    return None


def _digits(number: int) -> str | None:
    return str(number) if number.bit_length() < 10_000 else None


def _spelling(name: Any) -> Hashable:
    if type(name) in (int, str) or name is None:
        return name  # type: ignore[no-any-return]
    return (
        name.node if isinstance(name, Opaque) else str(name) if isinstance(name, str) else int(name)
    )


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
    colours.require_equal_counts()
    if weights is None:
        scaled, unit = (1,) * len(colours.names), Fraction(1, 2)
    else:
        denominator = math.lcm(*{weight.denominator for weight in weights})
        whole = [weight.numerator * denominator // weight.denominator for weight in weights]
        common = math.gcd(*whole) or 1
        scaled, unit = tuple(weight // common for weight in whole), Fraction(common, denominator)
    puzzle = Puzzle(graph.edges, tuple(colours.start), tuple(colours.target), scaled)
    parts = Parts(puzzle, tuple(graph.names), tuple(colours.names), weights, unit, name)
    _require_reachable(parts)
    return parts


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


def _not_a_name(place: str, value: object) -> InputError:
    return InputError(f"{place}: a name is a string or an integer, not {quoted(value)}")


class _Graph:
    def __init__(self, data: Mapping[str, Any]) -> None:
        self.spelled: dict[str | int, Any] = {}
        listed = data.get("vertices")
        pairs = _as_list(data["edges"], "edges", MOST_EDGES)
        if listed is None and not pairs:  # nothing else names the vertices
            start = data["start"]
            is_mapping = isinstance(start, Mapping)
            listed = (
                list(start) if is_mapping else range(len(_as_list(start, "start", MOST_VERTICES)))
            )
        for at, name in enumerate(
            () if listed is None else _as_list(listed, "vertices", MOST_VERTICES)
        ):
            if (key := key_of(name)) is None:
                raise _not_a_name(f"vertices[{at}]", name)
            if key in self.spelled:
                raise InputError(f"vertices[{at}]: {quoted(name)} is listed twice")
            self.spelled[key] = name
        self.listed = None if listed is None else len(self.spelled)
        ends = self._ends(pairs)
        if len(self.spelled) > MOST_VERTICES:
            raise InputError(f"edges: more than the limit of {MOST_VERTICES:,} vertices")

        self.keys: list[Any] = list(self.spelled)
        self.is_numbered = listed is None and all(type(key) is int for key in self.keys)
        if self.is_numbered:
            self.keys.sort()
        self.names = [_spelling(self.spelled[key]) for key in self.keys]
        self.index = {key: index for index, key in enumerate(self.keys)}
        indices = (
            ends if self.keys == list(range(len(self.keys))) else [self.index[k] for k in ends]
        )
        edges: Iterator[Edge] = zip(indices[::2], indices[1::2], strict=True)
        self.edges = tuple(dict.fromkeys((u, v) if u < v else (v, u) for u, v in edges))

    def _ends(self, pairs: Sequence[Any]) -> list[Any]:
        ends, spelled = [], self.spelled
        for at, pair in enumerate(pairs):
            if not isinstance(pair, list | tuple) or len(pair) != 2:
                raise InputError(f"edges[{at}]: expected a pair of vertices, found {quoted(pair)}")
            for name in pair:
                if (key := key_of(name)) is None:
                    raise _not_a_name(f"edges[{at}]", name)
                if key not in spelled:
                    spelled[key] = name
                ends.append(key)
            if ends[-1] == ends[-2]:
                raise InputError(f"edges[{at}]: a self-loop at vertex {quoted(pair[0])}")
        return ends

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
        if self.listed is not None and self.listed < len(self.keys):
            unknown = quoted(self.names[self.listed])
            raise InputError(f"edges: unknown vertex {unknown}, which is not in 'vertices'")
        if len(entries) != len(self.keys):
            raise InputError(f"{place}: {len(entries)} entries for {len(self.keys)} vertices")
        return entries

    def _from_mapping(self, mapping: Mapping[Any, Any], place: str) -> list[Any]:
        entries, given = [None] * len(self.keys), bytearray(len(self.keys))
        for name, entry in mapping.items():
            if (index := self.index.get(key_of(name))) is None:
                raise InputError(
                    f"{place}: unknown vertex {quoted(name)}, in neither 'edges' nor 'vertices'"
                )
            if given[index]:
                raise InputError(f"{place}: duplicate key {quoted(name)}")
            entries[index], given[index] = entry, 1
        if self.listed and self.listed > len(self.keys) - self.listed > 0 and not all(given):
            absent = [v for v in range(self.listed, len(self.keys)) if not given[v]]
            if absent and all(given[: self.listed]):  # more likely a slip than an empty vertex
                unknown = quoted(self.names[absent[0]])
                raise InputError(f"edges: unknown vertex {unknown}, not in 'vertices' or '{place}'")
        return entries


class _Colours:
    def __init__(self, graph: _Graph, start: Any, target: Any) -> None:
        self.graph = graph
        self.index: dict[str | int | None, int] = {}
        self.names: list[Hashable] = []
        self.start = self._indices(graph.in_order(start, "start"), "start")
        if target is None:
            self.target = self._own_names()
        else:
            self.target = self._indices(graph.in_order(target, "target"), "target")
        self.merged = self._merge_homeless()

    def _indices(self, entries: Sequence[Any], place: str) -> list[int]:
        indices, index = [], self.index
        for vertex, name in enumerate(entries):
            if (key := key_of(name)) is None and name is not None:
                raise _not_a_name(f"{place} at vertex {quoted(self.graph.names[vertex])}", name)
            if (colour := index.get(key)) is None:
                colour = index[key] = len(index)
                self.names.append(_spelling(name))
            indices.append(colour)
        return indices

    def _own_names(self) -> list[int]:
        target = [self.index.get(None, -1)] * len(self.start)
        placed = bytearray(len(self.names))
        keys = list(self.index)
        for vertex, colour in enumerate(self.start):
            if keys[colour] is None:
                continue
            home = self.graph.index.get(keys[colour])
            if home is None or placed[colour]:
                fault = "is the name of no vertex" if home is None else "occurs twice"
                raise InputError(
                    f"start at vertex {quoted(self.graph.names[vertex])}: token "
                    f"{quoted(self.names[colour])} {fault}; without a 'target', "
                    "each token goes to the vertex of its own name"
                )
            target[home], placed[colour] = colour, 1
        return target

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

    def require_equal_counts(self) -> None:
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
        weights: dict[str | int | None, int | Fraction] = {}
        for name, value in given.items():
            if (key := key_of(name)) is None and name is not None:
                raise _not_a_name("weights", name)
            if key in weights:
                raise InputError(f"weights: duplicate key {quoted(name)}")
            is_plain = type(value) is int and value < 1 << 60
            weights[key] = value if is_plain else exact(value, f"weights[{quoted(name)}]")
            if weights[key] <= 0:
                raise InputError(f"weights[{quoted(name)}]: a weight must be positive, not {value}")
        if None in self.index:
            self._weigh_blanks(weights)
        for key, name in zip(self.index, self.names, strict=True):
            if key not in weights:
                hint = "; give it under the key 'null'" if key is None else ""
                raise InputError(f"weights: no weight for {_described(name)}{hint}")
        return tuple(weights[key] for key in self.index)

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


def _require_reachable(parts: Parts) -> None:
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
