"""What every graph reader takes and returns."""

from __future__ import annotations

import itertools
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import networkx as nx

from tokenswap.formats.literals import parse_literal
from tokenswap.formats.rows import (
    MISSING_VALUES,
    Name,
    TextRow,
    numbers_in,
    rows_of,
    uncommented_lines,
)
from tokenswap.formats.tuples import tuple_spellings
from tokenswap.problem.build import MOST_EDGES, MOST_VERTICES
from tokenswap.problem.edge_data import Cell, Wanted
from tokenswap.problem.errors import InputError, quoted

NO_EDGE_WEIGHTS = "edge weights are ignored without --edge-costs or --error-rates"
# Its ends, and perhaps its data, by names or by the numbers of columns.
ListedEdge = tuple[Name, Name] | tuple[Name, Name, Mapping[Any, Any]]
_ARROWS = frozenset(("-", "--", "->", "<->", "\u2192"))
_DASHED = re.compile(r"(\w+)(?:-|--|->)(\w+)")
_MOST_TITLES, _CHARACTERS_PER_EDGE = 100, 100


class PastLimit(InputError):
    """The file may well be in this format, but its graph is too large."""


@dataclass(frozen=True)
class Caps:
    """On a graph. A reader checks them before it builds what a few bytes can ask for."""

    vertices: int = MOST_VERTICES
    edges: int = MOST_EDGES
    name: str = "the limit"

    def require(self, place: str, vertices: int = 0, edges: int = 0) -> None:
        if vertices > self.vertices or edges > self.edges:
            most = f"{self.vertices:,} vertices and {self.edges:,} edges"
            raise PastLimit(f"{place}: past {self.name} of {most}")


@dataclass(frozen=True)
class Reading:
    """One way to understand a file. Its notes reach the user only if it is chosen."""

    graph: nx.Graph
    notes: tuple[str, ...] = ()
    line: int = 1  # the first that shows what is special about this reading
    format: str = ""
    tails: Sequence[Name] = ()  # the end that comes first, of each edge as it is listed
    dead: tuple[Name, ...] = ()  # a device's qubits that are left out
    account: str = ""  # of the edges' values, if those are wanted
    is_literal: bool = True  # they were taken as they stand
    has_loops: bool = False  # which are left out


@dataclass(frozen=True)
class Source:
    """A reader raises `InputError` if the text is not in its format."""

    text: str
    place: str
    is_named: bool = False  # the user gave the format, so a reader need not guard against others
    rest: list[TextRow] | None = None  # the rows, if another reader has used those at the top
    caps: Caps = field(default_factory=Caps)
    wanted: Wanted | None = None  # the graph's edges then have those values, under its key
    is_table: bool = False  # so a spreadsheet may have written its numbers
    is_device: bool = False  # so its maker says what they are

    @cached_property
    def rows(self) -> list[TextRow]:
        if self.rest is not None:
            return self.rest
        # No layout has more than a row for each vertex, and two for each edge.
        most = self.caps.vertices + 4 * self.caps.edges + _MOST_TITLES
        if self.text.count("\n") > most:
            lines = sum(bool(line.strip(" \t,;|")) for line in uncommented_lines(self.text))
            self.caps.require(self.place, edges=lines * (lines > most))
        rows = rows_of(self.text, self.place)
        if all(len(cells) == 1 and _DASHED.fullmatch(cells[0]) for _, cells in rows):
            rows = [TextRow(line, _DASHED.split(cells[0])[1:3]) for line, cells in rows]
        elif all(len(cells) > 1 and cells[1] in _ARROWS for _, cells in rows):
            rows = [TextRow(line, [cells[0], *cells[2:]]) for line, cells in rows]
        return rows

    @cached_property
    def literal(self) -> Any:
        """The text as a JSON or Python value, or None."""
        return parse_literal(self.text, self.place, _CHARACTERS_PER_EDGE * self.caps.edges)

    def without_rows(self, count: int) -> Source:
        return replace(self, rest=self.rows[count:])

    def error(self, line: int, fault: str) -> InputError:
        return InputError(f"{self.place}, line {line}: {fault}")

    def reading(
        self,
        edges: Iterable[ListedEdge],
        vertices: Collection[Name] = (),
        *,
        has_weights: bool = False,
        notes: Iterable[str] = (),
        line: int = 1,
    ) -> Reading:
        graph, tails, unread = nx.Graph(), list[Name](), iter(edges)
        notes, described = list(notes), list[tuple[Name, Name, Mapping[Any, Any]]]()
        self.caps.require(self.place, len(vertices))
        graph.add_nodes_from(vertices)
        while batch := list(itertools.islice(unread, self.caps.edges // 4 + 1)):
            graph.add_edges_from(edge[:2] for edge in batch)
            tails += (edge[0] for edge in batch)
            if self.wanted:
                described += ((*edge, {})[:3] for edge in batch)  # type: ignore[misc]
            listed = len(tails) if len(tails) <= self.caps.edges else graph.number_of_edges()
            self.caps.require(self.place, len(graph), listed)
        account, is_literal = "", True
        if self.wanted:
            values, account, is_literal = self.wanted.among(
                (edge for edge in described if edge[0] != edge[1]), self.place, notes.append,
                self._numbers, is_trusted=self.is_device,
            )  # fmt: skip
            nx.set_edge_attributes(graph, values, self.wanted.key)
            bare = [(u, v) for u, v, own in graph.edges(data=True) if not own and u != v]
            graph.remove_edges_from(bare)
        spelling = tuple_spellings(graph)
        if any(name != first for name, first in spelling.items()):
            graph = nx.relabel_nodes(graph, spelling)
        for name in (name for name in sorted(MISSING_VALUES) if name in graph):
            raise InputError(f"{self.place}: {quoted(name)} is a missing value, not a vertex")
        if loops := [vertex for vertex, _ in nx.selfloop_edges(graph)]:
            graph.remove_edges_from((vertex, vertex) for vertex in loops)
            at = ", ".join(map(quoted, loops[:20]))
            notes.append(f"{self.place}: left out, since no swap can use it: a self-loop at {at}")
        notes += [f"{self.place}: {NO_EDGE_WEIGHTS}"] * (has_weights and not self.wanted)
        return Reading(
            graph, tuple(notes), line, tails=tails, account=account,
            is_literal=is_literal or self.is_device, has_loops=bool(loops),
        )  # fmt: skip

    def _numbers(self, cells: list[Cell]) -> list[Any]:
        """Text is read as a column of a table, perhaps of percentages."""
        texts = [
            (place, own.strip().removesuffix("%").strip())
            for place, own in cells
            if isinstance(own, str)
        ]
        assert self.wanted is not None
        marks = "give --decimal point or --decimal comma"
        read = iter(numbers_in(texts, "number", self.wanted.decimal, marks, is_table=self.is_table))
        return [
            next(read).scaleb(-2 * ("%" in own)) if isinstance(own, str) else own
            for _, own in cells
        ]
