"""The independent checker of schedules. No solver shares code with it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from tokenswap.problem.errors import quoted
from tokenswap.problem.instance import Instance, parts_of, vertex_index


class CheckFailed(Exception):
    """A schedule, result or proof is not what it claims to be."""


class Replayed(NamedTuple):
    costs: list[int | Fraction]  # each swap's is booked to the first vertex of its edge
    depth: int  # the fewest layers that keep the order of the swaps at each vertex


def replay(instance: Instance, swaps: Iterable[Any]) -> int | Fraction:
    """Play swaps, given by vertex name, from the start. Returns their exact cost."""
    return sum(replayed(instance, swaps).costs)


def replayed(instance: Instance, swaps: Iterable[Any]) -> Replayed:
    parts = parts_of(instance)
    size, edges = parts.puzzle.size, set(parts.puzzle.edges)
    colours, weights = list(parts.puzzle.start), parts.weights
    costs: list[int | Fraction] = [0] * size
    busy = [0] * size
    for step, swap in enumerate(swaps):
        if not isinstance(swap, (list, tuple)) or len(swap) != 2:
            raise CheckFailed(f"swaps[{step}]: expected a pair of vertices, found {quoted(swap)}")
        u, v = vertex_index(instance, swap[0]), vertex_index(instance, swap[1])
        if u is None or v is None:
            raise CheckFailed(f"swaps[{step}]: unknown vertex {quoted(swap[u is not None])}")
        if (edge := (u, v) if u < v else (v, u)) not in edges:
            raise CheckFailed(f"swaps[{step}]: {quoted(swap)} is not an edge")
        weight = 1 if weights is None else weights[colours[u]] + weights[colours[v]]
        costs[u] += weight if parts.edge_costs is None else weight * parts.edge_costs[edge]
        colours[u], colours[v] = colours[v], colours[u]
        busy[u] = busy[v] = 1 + (busy[u] if busy[u] > busy[v] else busy[v])
    require_target(instance, colours)
    return Replayed(costs, max(busy, default=0))


def require_target(instance: Instance, colours: Sequence[int]) -> None:
    parts = parts_of(instance)
    for vertex, (held, wanted) in enumerate(zip(colours, parts.puzzle.target, strict=True)):
        if held != wanted:
            raise CheckFailed(
                f"after the last swap, vertex {quoted(parts.vertices[vertex])} holds "
                f"{quoted(parts.colours[held])} and should hold {quoted(parts.colours[wanted])}"
            )


def require_layers(instance: Instance, layers: object, swaps: Sequence[Any]) -> int:
    """They are these replayed swaps in order, and no two in a layer share a vertex.

    Returns their number.
    """
    if not isinstance(layers, list | tuple) or not all(isinstance(x, list | tuple) for x in layers):
        raise CheckFailed("layers: expected a list of lists of swaps")
    listed = [swap for layer in layers for swap in layer]
    if len(listed) != len(swaps) or any(
        not isinstance(own, list | tuple) or list(own) != list(swap)
        for own, swap in zip(listed, swaps, strict=True)
    ):
        raise CheckFailed("the layers are not the swaps in order")
    for time, layer in enumerate(layers):
        if len({vertex_index(instance, name) for swap in layer for name in swap}) < 2 * len(layer):
            raise CheckFailed(f"layers[{time}]: two of its swaps share a vertex")
    return len(layers)
