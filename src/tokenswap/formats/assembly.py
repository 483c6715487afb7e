"""A graph and its tokens as one instance. Of several readings, the tokens choose those that fit."""

from __future__ import annotations

import itertools
import warnings
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any

import networkx as nx

from tokenswap.formats.boards import require_grid
from tokenswap.formats.graphs.choice import readings_of
from tokenswap.formats.graphs.source import Caps, Reading
from tokenswap.formats.tokens import Placing, Token, Tokens, token_readings
from tokenswap.formats.tuples import tuple_spellings
from tokenswap.problem.edge_data import Wanted, wanted_values
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.files import PathLike, label
from tokenswap.problem.instance import Instance, parts_of

_OTHER_SPELLINGS: dict[str, Callable[[Any], Any]] = {
    "ibm-calibration": "Q{}".format,
    "cirq": lambda qubit: f"q({qubit})" if isinstance(qubit, int) else qubit,
    "google": lambda qubit: f"q({qubit.replace('_', ', ')})",
}


@dataclass(frozen=True)
class _Fit:
    reading: Reading
    instance: Instance
    notes: list[str]
    are_cycles: bool


def read_graph(
    source: PathLike,
    *,
    graph_format: str | None = None,
    encoding: str | None = None,
    edge_costs: str | bool | None = None,
    error_rates: str | bool | None = None,
    rates_as: str | None = None,
    decimal: str | None = None,
) -> nx.Graph:
    """A NetworkX graph from a file in any format of docs/formats.md, or by a name.

    A file with two readings gets the first, and a `UserWarning` that names the other. With
    `edge_costs` or `error_rates`, as `read` takes them, each edge has an attribute of that name.
    `rates_as` and `decimal` are as for `read`.

    >>> read_graph("grid:3x4").number_of_edges()
    17
    """
    wanted = wanted_values(edge_costs, error_rates, rates_as, decimal)
    return likeliest_graph(source, graph_format, encoding, Caps(), wanted)


def likeliest_graph(
    source: PathLike,
    graph_format: str | None,
    encoding: str | None,
    caps: Caps,
    wanted: Wanted | None,
) -> nx.Graph:
    chosen, *others = readings_of(source, graph_format, encoding, caps, wanted)
    doubts = (_doubt(label(source), chosen, other) for other in others)
    account = [] if chosen.is_literal else [f"{label(source)}: {chosen.account}"]
    _warn([*chosen.notes, *doubts, *account], stacklevel=4)
    return chosen.graph


def assemble(
    source: PathLike,
    start: PathLike,
    target: PathLike | None = None,
    weights: PathLike | None = None,
    *,
    graph_format: str | None = None,
    cycles: bool = False,
    encoding: str | None = None,
    caps: Caps | None = None,
    wanted: Wanted | None = None,
    shows_summary: bool = True,
) -> tuple[Instance, str]:
    """The instance, and a line that says what graph and what values were read."""
    graphs = readings_of(source, graph_format, encoding, caps or Caps(), wanted)
    place = label(source)
    placings = token_readings(start, target, weights, cycles=cycles, encoding=encoding)
    fits, faults = list[_Fit](), []
    for may_pad in (False, True):
        for reading, tokens in itertools.product(graphs, placings) if not fits else ():
            try:
                fits.append(_fit(reading, tokens, wanted, may_pad=may_pad))
            except InputError as fault:
                faults.append(fault)
    if not fits:
        _warn(graphs[0].notes)
        size = _size(len(graphs[0].graph), graphs[0].graph.number_of_edges())
        # Several groups can be a list only of vertices that are tuples.
        is_cycles = placings[-1].are_cycles and not tuple_spellings(graphs[0].graph)
        is_cycles &= any(tuple_spellings(_colours(tokens.start)) for tokens in placings)
        plain = [at for at, tokens in enumerate(placings) if not tokens.boards]
        is_board = any(r * c == len(graphs[0].graph) for _, (r, c) in placings[0].boards)
        likeliest = plain[0] if plain and not is_board else 0
        fault_shown = faults[len(placings) - 1 if is_cycles else likeliest]
        _warn(placings[likeliest].notes)
        raise InputError(f"{fault_shown} ({place} was read as {graphs[0].format}: {size})")
    chosen, *rivals = fits
    notes, account = [*chosen.reading.notes, *chosen.notes], chosen.reading.account
    notes += [f"{place}: {account}"] * (not shows_summary and not chosen.reading.is_literal)
    for rival in rivals:
        if rival.reading is not chosen.reading:
            notes.append(_doubt(place, chosen.reading, rival.reading))
        elif rival.are_cycles and rival.instance.start != chosen.instance.start:
            notes.append("start: read as a list of tokens; if it is a cycle, give --cycles")
    _warn(notes)
    puzzle = parts_of(chosen.instance).puzzle
    shape = (
        "a tree" if puzzle.is_tree else "not a tree" + ", disconnected" * (not puzzle.is_connected)
    )
    size = _size(puzzle.size, len(puzzle.edges))
    summary = f"read {place} as {chosen.reading.format}: {size}, {shape}"
    return chosen.instance, summary + f"; {account}" * bool(account)


def _warn(notes: Iterable[str], stacklevel: int = 3) -> None:
    for note in dict.fromkeys(notes):
        warnings.warn(note, stacklevel=stacklevel)


def _size(vertices: int, edges: int) -> str:
    return (
        f"{vertices:,} vert{'ex' if vertices == 1 else 'ices'}, {edges:,} edge{'s' * (edges != 1)}"
    )


def _doubt(place: str, chosen: Reading, other: Reading) -> str:
    return (
        f"{place}, line {other.line}: read as {chosen.format}, but it also fits {other.format}, "
        f"which is another graph; for that, give --graph-format {other.format}"
    )


def _fit(reading: Reading, tokens: Tokens, wanted: Wanted | None, *, may_pad: bool) -> _Fit:
    notes = list(tokens.notes)
    spelt = _spelt_like(reading, tokens)
    graph = (
        _with_dead_qubits(reading, spelt)
        if reading.dead
        else _numbered_alike(reading.graph, spelt, notes)
    )
    graph = _with_edgeless_numbers(graph, spelt, notes) if may_pad else graph
    for place, shape in tokens.boards:
        require_grid(graph, shape, place)
    start, target, alone, absent = spelt.start, spelt.target, [], []
    if isinstance(start, dict) and tokens.are_cycles:
        start = {vertex: vertex for vertex in graph} | start
        notes.append("start: read as cycles; a token that they leave out ends where it starts")
        for vertex in list(start)[len(graph) :]:
            raise InputError(f"start: the cycles name {quoted(vertex)}, which is no vertex")
    elif isinstance(start, dict):  # a table may add vertices that no edge names
        settled = target if isinstance(target, dict) else {v: v for v in start}
        alone = [v for v, c in start.items() if v not in graph and c in (settled.get(v), None)]
        has_strangers = any(vertex not in graph for vertex in start)
        absent = [v for v in graph if v not in start] if tokens.table or has_strangers else []
        graph = nx.compose(graph, nx.empty_graph(alone))
    # Either can be meant, and both are what a misspelt name looks like.
    oddities = [f"the graph has {_some(absent)}, which the tokens do not mention"] * bool(absent)
    oddities += [f"the tokens mention {_some(alone)}, which no edge has"] * bool(alone)
    values: dict[str, Any] = {wanted.key: True} if wanted else {}
    try:
        instance = Instance.from_networkx(graph, start, target, _weights(spelt, start), **values)
    except InputError as error:
        raise InputError("; ".join([str(error), *oddities])) from None
    return _Fit(reading, instance, notes + oddities, tokens.are_cycles)


def _some(vertices: list[Any]) -> str:
    more = f" and {len(vertices) - 3:,} more" * (len(vertices) > 3)
    return f"vert{'ices' if vertices[1:] else 'ex'} {', '.join(map(quoted, vertices[:3]))}{more}"


def _colours(placing: Placing) -> Collection[Token]:
    return placing.values() if isinstance(placing, dict) else placing


def _weights(tokens: Tokens, start: Placing) -> Any:
    if not isinstance(tokens.weights, list):
        return tokens.weights
    colours = set(_colours(start))
    numbered = sorted(colour for colour in colours if isinstance(colour, int))
    if not len(numbered) == len(colours) == len(tokens.weights):
        raise InputError(
            "weights: a list has one weight for each numbered colour, in ascending order; "
            "otherwise write colour=weight"
        )
    return dict(zip(numbered, tokens.weights, strict=True))


def _with_dead_qubits(reading: Reading, tokens: Tokens) -> nx.Graph:
    """A list may have a place for every qubit. What is on a dead one must then stay there."""
    size = len(reading.graph) + len(reading.dead)
    if isinstance(tokens.start, list) and len(tokens.start) == size:
        return nx.compose(reading.graph, nx.empty_graph(reading.dead))
    return reading.graph


def _with_edgeless_numbers(graph: nx.Graph, tokens: Tokens, notes: list[str]) -> nx.Graph:
    """A list may have a place for a number that no edge names, if it is clear which that is."""
    if not isinstance(tokens.start, list):
        return graph
    ranges = [set(range(first, first + len(tokens.start))) for first in (0, 1)]
    ranges = [own for own in ranges if set(graph) < own]
    ranges = [own for own in ranges if tokens.target is not None or own >= {*tokens.start} - {None}]
    if len(ranges) != 1:
        return graph
    alone = sorted(ranges[0] - set(graph))
    notes.append(f"the tokens have a place for {_some(alone)}, which no edge has")
    return nx.compose(graph, nx.empty_graph(alone))


def _spelt_like(reading: Reading, tokens: Tokens) -> Tokens:
    """The token (0,1) is the graph's vertex (0, 1), and a maker's name for a qubit is ours."""
    graph, qubits = reading.graph, dict[Any, Any]()
    if spelt := _OTHER_SPELLINGS.get(reading.format):
        qubits = {spelt(qubit): qubit for qubit in [*graph, *reading.dead]}
        ends = (end for end in (tokens.start, tokens.target) if end)
        colours = {colour for end in ends for colour in _colours(end)}
        if any(qubits[name] in colours for name in colours & qubits.keys()):
            qubits = {}  # two colours must not become one
    if not qubits and not tuple_spellings(graph):
        return tokens

    def respelt(given: Any) -> Any:
        if given is None:
            return None
        names = [*given, *given.values()] if isinstance(given, dict) else given
        spelling = tuple_spellings([*graph, *names]) | qubits
        if isinstance(given, list):
            return [spelling.get(name, name) for name in given]
        return {spelling.get(key, key): spelling.get(name, name) for key, name in given.items()}

    start, target, weights = map(respelt, (tokens.start, tokens.target, tokens.weights))
    return replace(tokens, start=start, target=target, weights=weights)


def _numbered_alike(graph: nx.Graph, tokens: Tokens, notes: list[str]) -> nx.Graph:
    """Where the graph counts from 0 and the tokens from 1, or the reverse, follow the tokens."""
    is_table, size = isinstance(tokens.start, dict), len(graph)
    named = set(tokens.start) if is_table or tokens.target is None else set(graph)
    for first in (0, 1):
        numbers = set(range(first, size + first))
        is_shifted = named <= numbers if tokens.are_cycles else named == numbers
        if (
            set(graph) == set(range(1 - first, size + 1 - first))
            and is_shifted
            and named - set(graph)
        ):
            notes.append(f"the vertices are numbered from {first}, like the tokens")
            return nx.relabel_nodes(graph, {v: v + 2 * first - 1 for v in graph})
    return graph
