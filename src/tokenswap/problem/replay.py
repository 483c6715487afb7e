"""The independent checker of schedules. No solver shares code with it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from tokenswap.problem.errors import quoted
from tokenswap.problem.instance import Instance, parts_of, vertex_index


class CheckFailed(Exception):
    """A schedule, result or proof is not what it claims to be."""


def replay(instance: Instance, swaps: Iterable[Any]) -> int | Fraction:
    """Play swaps, given by vertex name, from the start. Returns their exact cost."""
    return sum(replay_by_vertex(instance, swaps))


def replay_by_vertex(instance: Instance, swaps: Iterable[Any]) -> list[int | Fraction]:
    """As `replay`, with each swap's cost booked to the first vertex of its edge."""
    parts = parts_of(instance)
    size, edges = parts.puzzle.size, set(parts.puzzle.edges)
    colours, weights = list(parts.puzzle.start), parts.weights
    costs: list[int | Fraction] = [0] * size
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
    for vertex, (held, wanted) in enumerate(zip(colours, parts.puzzle.target, strict=True)):
        if held != wanted:
            raise CheckFailed(
                f"after the last swap, vertex {quoted(parts.vertices[vertex])} holds "
                f"{quoted(parts.colours[held])} and should hold {quoted(parts.colours[wanted])}"
            )
    return costs


def depth_of(instance: Instance, swaps: Iterable[Any]) -> int:
    """The fewest layers that keep the order of the swaps at each vertex. Replay them first."""
    busy: dict[int | None, int] = {}
    for swap in swaps:
        ends = [vertex_index(instance, name) for name in swap]
        busy.update(dict.fromkeys(ends, 1 + max(busy.get(end, 0) for end in ends)))
    return max(busy.values(), default=0)


def require_layers(instance: Instance, layers: object, swaps: Sequence[Any]) -> None:
    """They are these replayed swaps in order, and no two in a layer share a vertex."""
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
