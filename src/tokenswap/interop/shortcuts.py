"""Optimal swaps for the commonest small calls, from what is kept of a graph between calls."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from fractions import Fraction
from functools import lru_cache
from random import Random
from typing import Any

from tokenswap.checker.bounds.few_tokens import Roads, Ways
from tokenswap.engines.few_tokens.shortest_paths import along_shortest_ways
from tokenswap.problem.build import Parts
from tokenswap.problem.instance import Instance
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps
from tokenswap.problem.replay import replay

_MOST_TABULATED, _MOST_MOVERS, _TRIES = 7, 8, 6
_TABLE_SECONDS = 0.05  # that a table may take, once


class _Known:
    def __init__(self, nodes: tuple[Hashable, ...], edges: tuple[tuple[Any, Any], ...]) -> None:
        self.index = index = {node: at for at, node in enumerate(nodes)}
        pairs = (sorted((index[u], index[v])) for u, v in edges)
        self.names, own = tuple(index.values()), dict.fromkeys((u, v) for u, v in pairs if u != v)
        self.puzzle = Puzzle(tuple(own), self.names, self.names, (1,) * len(nodes))
        self.roads = Roads(self.puzzle) if own and self.puzzle.is_connected else None
        self.tables: dict[bytes, dict[bytes, Edge | None]] = {}
        self.calls = 0


_known = lru_cache(8)(_Known)  # by content, so a graph that has changed is another graph


def shortcut(
    nodes: tuple[Hashable, ...], edges: tuple[tuple[Any, Any], ...], mapping: Mapping[Any, Any],
    seconds: float | None, *, is_repeatable: bool = False,
) -> list[tuple[Any, Any]] | None:  # fmt: skip
    """The fewest swaps, or None for a call that needs the solver, or its error messages."""
    if len(nodes) > _MOST_TABULATED and len(mapping) > _MOST_MOVERS:
        return None
    known, size = _known(nodes, edges), len(nodes)
    try:
        trips = [(known.index[source], known.index[home]) for source, home in mapping.items()]
    except (KeyError, TypeError):
        return None
    if known.roads is None or not 0 < len(trips) == len({home for _, home in trips}):
        return None
    start, target = [len(trips)] * size, [len(trips)] * size
    for colour, (source, home) in enumerate(sorted(trips, key=lambda trip: trip[1])):
        start[source] = target[home] = colour
    known.calls += 1
    if size <= _MOST_TABULATED:
        is_hurried = seconds is not None and seconds < _TABLE_SECONDS
        may_build = is_repeatable or (known.calls > 1 and not is_hurried)
        swaps = _by_table(known, bytes(start), bytes(target), may_build=may_build)
    else:
        swaps = _by_shortest_ways(Ways(known.roads, trips))
    if swaps is None:
        return None
    puzzle = Puzzle(known.puzzle.edges, tuple(start), tuple(target), (1,) * (len(trips) + 1))
    replay(Instance(Parts(puzzle, known.names, known.names, None, Fraction(1, 2), None)), swaps)
    return [(nodes[u], nodes[v]) for u, v in swaps]


def _by_shortest_ways(ways: Ways) -> Swaps | None:
    movers, random = range(len(ways.trips)), Random(0)
    for _ in range(_TRIES):
        swaps = along_shortest_ways(ways, random)
        if swaps is not None and ways.slack(movers, len(swaps) - 1)[0] < 0:
            return swaps
    return None


def _swapped(state: bytes, edge: Edge) -> bytes:
    own, (u, v) = bytearray(state), edge
    own[u], own[v] = own[v], own[u]
    return bytes(own)


def _by_table(known: _Known, state: bytes, target: bytes, *, may_build: bool) -> Swaps | None:
    """Of every arrangement's next swap, breadth first. It pays once a graph has come twice."""
    if (table := known.tables.get(target)) is None:
        if not may_build:
            return None
        table, queue = {target: None}, [target]
        for near in queue:
            for edge in known.puzzle.edges:
                if (far := _swapped(near, edge)) not in table:
                    table[far] = edge
                    queue.append(far)
        known.tables[target] = table
    swaps = []
    while (step := table[state]) is not None:
        swaps.append(step)
        state = _swapped(state, step)
    return swaps
