"""A board: tokens written as the rows of a grid, as puzzles and papers give them."""

from __future__ import annotations

import networkx as nx

from tokenswap.problem.errors import InputError

Shape = tuple[int, int]  # rows and columns


def require_grid(graph: nx.Graph, shape: Shape, place: str) -> None:
    """The vertices, in their order, must be the board's squares row by row."""
    (rows, columns), vertices = shape, list(graph)
    if all(isinstance(vertex, int) for vertex in vertices):
        vertices.sort()
    beside = [(at, at + 1) for at in range(len(vertices) - 1) if (at + 1) % columns]
    beside += [(at, at + columns) for at in range(len(vertices) - columns)]
    has_edges = all(graph.has_edge(vertices[a], vertices[b]) for a, b in beside)
    if len(vertices) != rows * columns or not has_edges:
        raise InputError(
            f"{place}: a board of {rows} rows and {columns} columns needs the graph "
            f"grid:{rows}x{columns}"
        )
