"""The independent checker of schedules. No solver shares code with it."""

from __future__ import annotations

from collections.abc import Iterable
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
        if ((u, v) if u < v else (v, u)) not in edges:
            raise CheckFailed(f"swaps[{step}]: {quoted(swap)} is not an edge")
        costs[u] += 1 if weights is None else weights[colours[u]] + weights[colours[v]]
        colours[u], colours[v] = colours[v], colours[u]
    for vertex, (held, wanted) in enumerate(zip(colours, parts.puzzle.target, strict=True)):
        if held != wanted:
            raise CheckFailed(
                f"after the last swap, vertex {quoted(parts.vertices[vertex])} holds "
                f"{quoted(parts.colours[held])} and should hold {quoted(parts.colours[wanted])}"
            )
    return costs
