"""Graphs by name, such as petersen or grid:3x4."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable

import networkx as nx

from tokenswap.problem.build import MOST_VERTICES
from tokenswap.problem.errors import InputError, quoted


def _heavy_hex(distance: int) -> nx.Graph:
    """IBM's layout of `distance` long rows: 7 gives the 127 qubits of Eagle."""
    width = 2 * distance + 1
    rows = [[(2 * row, column) for column in range(width)] for row in range(distance)]
    graph = nx.Graph()
    for row, line in enumerate(rows):
        nx.add_path(graph, line)
        for column in range(2 * (row % 2), width, 4) if row + 1 < distance else ():
            nx.add_path(graph, [(2 * row + step, column) for step in range(3)])
    graph.remove_nodes_from([v for v in (rows[0][-1], rows[-1][0]) if graph.degree[v] == 1])
    return graph


# Each family's builder, and about how many edges it makes.
_SIZED: dict[str, tuple[Callable[..., nx.Graph], Callable[..., int]]] = {
    "path": (nx.path_graph, lambda n: n),
    "line": (nx.path_graph, lambda n: n),
    "cycle": (nx.cycle_graph, lambda n: n),
    "ring": (nx.cycle_graph, lambda n: n),
    "star": (lambda n: nx.star_graph(n - 1), lambda n: n),
    "complete": (nx.complete_graph, lambda n: n * n // 2),
    "grid": (nx.grid_2d_graph, lambda rows, columns: 2 * rows * columns),
    "heavy-hex": (_heavy_hex, lambda distance: 3 * distance**2),
}
_NAMED: dict[str, Callable[[], nx.Graph]] = {
    "edge": lambda: nx.path_graph(2),
    "triangle": lambda: nx.cycle_graph(3),
    "square": lambda: nx.cycle_graph(4),
    "claw": lambda: nx.star_graph(3),
    "prism": lambda: nx.circular_ladder_graph(3),
    "k33": lambda: nx.complete_bipartite_graph(3, 3),
    "cube": nx.cubical_graph,
    **{
        name: getattr(nx, f"{name}_graph")
        for name in (
            "petersen", "heawood", "frucht", "bull", "diamond", "house", "cubical",
            "tetrahedral", "dodecahedral", "desargues", "pappus", "tutte",
        )
    },
}  # fmt: skip
_SHORT = {"k": "complete", "c": "cycle", "p": "path"}


def named_graph(source: str, most_edges: int = MOST_VERTICES) -> nx.Graph:
    name = source.strip().lower().replace("_", "-")
    if name.replace(",", "").replace("-", "") in _NAMED:
        return _NAMED[name.replace(",", "").replace("-", "")]()
    match = re.fullmatch(r"([a-z-]+?):?(\d{1,9}(?:x\d{1,9})?)", name)
    if not match or (family := _SHORT.get(match[1], match[1])) not in _SIZED:
        nearest = difflib.get_close_matches(name.partition(":")[0][:100], [*_NAMED, *_SIZED], 1)
        hint = f"; did you mean {nearest[0]}?" if nearest else ""
        raise InputError(
            f"graph: {quoted(source)} is no file, "
            f"and no name like petersen, path:9 or grid:3x4{hint}"
        )
    (build, edges), sizes = _SIZED[family], [int(size) for size in match[2].split("x")]
    least = {"cycle": 3, "ring": 3, "heavy-hex": 2}.get(family, 1)
    if len(sizes) != 1 + (family == "grid") or min(sizes) < least:
        form = "grid:3x4" if family == "grid" else f"{family}:N, with N at least {least}"
        raise InputError(f"graph: expected {form}, found {source}")
    if edges(*sizes) > most_edges:
        raise InputError(
            f"graph: {source} is too large; named graphs have up to {most_edges:,} edges"
        )
    graph = nx.convert_node_labels_to_integers(build(*sizes), ordering="sorted")
    return nx.compose(nx.empty_graph(len(graph)), graph)
