"""A schedule as layers: swaps on disjoint edges run at once."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import TypeVar

Vertex = TypeVar("Vertex", bound=Hashable)


def layers_of(swaps: Iterable[tuple[Vertex, Vertex]]) -> list[list[tuple[Vertex, Vertex]]]:
    """Each swap as early as those before it on its two vertices allow."""
    layers: list[list[tuple[Vertex, Vertex]]] = []
    free: dict[Vertex, int] = {}
    for swap in swaps:
        u, v = swap
        at = max(free.get(u, 0), free.get(v, 0))
        if at == len(layers):
            layers.append([])
        layers[at].append(swap)
        free[u] = free[v] = at + 1
    return layers


def depth_in(swaps: Iterable[tuple[Vertex, Vertex]]) -> int:
    return len(layers_of(swaps))
