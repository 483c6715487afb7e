"""Graphs from edge lists, CSV, GraphML, DIMACS, graph6, or a name such as grid:3x4."""

from __future__ import annotations

import difflib
import os
import re
import warnings
from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import ParseError

import networkx as nx

from tokenswap.formats.rows import name_in, rows_of, split_header
from tokenswap.formats.text import label, read_text
from tokenswap.problem.build import MOST_EDGES, MOST_VERTICES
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
_COLUMNS = {
    **dict.fromkeys(("u", "source", "src", "from", "tail", "control", "start", "a"), "u"),
    **dict.fromkeys(("v", "target", "dst", "dest", "destination", "to", "head", "end", "b"), "v"),
    **{
        f"{word}{end}": role
        for word in ("node", "vertex", "qubit", "v")
        for end, role in ("1u", "2v", "au", "bv")
    },
    "weight": "weight",
}


def read_graph(source: str, encoding: str | None = None) -> nx.Graph:
    """A file if there is one of that name, and otherwise a named graph."""
    if source != "-" and not os.path.exists(source):
        return named_graph(source)
    text, place = read_text(source, encoding), label(source)
    if text.lstrip().startswith("<"):
        graph = _graphml(text, place)
    elif re.search(r"(?im)^\s*p\s+\w+\s+\d+\s+\d+\s*$", text):
        graph = _dimacs(text, place)
    elif len(words := re.sub(r"(?m)^\s*#.*", "", text).split()) == 1 and _is_graph6(words[0]):
        graph = _graph6(words[0], place)
    elif source.lower().endswith((".g6", ".s6", ".graph6")):
        raise InputError(f"{place}: expected one graph in graph6, on one line")
    else:
        graph = _edge_list(text, place)
    for vertex, _ in nx.selfloop_edges(graph):
        raise InputError(f"{place}: a self-loop at vertex {quoted(vertex)}")
    return graph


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


def _graphml(text: str, place: str) -> nx.Graph:
    if "<!ENTITY" in text:
        raise InputError(f"{place}: GraphML with entity declarations is not read")
    try:
        parsed = nx.parse_graphml(re.sub(r"^\s*<\?xml[^>]*>", "", text), node_type=_node)
    except (ParseError, nx.NetworkXError, ValueError, KeyError, RecursionError) as error:
        raise InputError(f"{place}: not readable as GraphML: {error}") from None
    graph = nx.Graph()
    graph.add_nodes_from(parsed)
    graph.add_edges_from(parsed.edges())
    return graph


def _node(identifier: str | None) -> Any:
    if identifier is None:
        raise ValueError("a node or an edge lacks an id, source or target")
    return name_in(identifier.strip())


def _dimacs(text: str, place: str) -> nx.Graph:
    graph, promised, listed = nx.Graph(), None, 0
    for number, line in enumerate(text.split("\n"), 1):
        words = line.lower().split()
        if (
            not words
            or words[0].startswith(("c", "#", "%"))
            or (promised is None and words[0] != "p")
        ):
            continue
        sizes = words[2:] if words[0] == "p" else words[words[0] in ("e", "a") :][:2]
        if len(sizes) != 2 or not all(size.isdecimal() and len(size) < 10 for size in sizes):
            raise InputError(f"{place}, line {number}: expected 'e U V', found {quoted(line)}")
        u, v = map(int, sizes)
        if promised is None:
            if u > MOST_VERTICES or v > MOST_EDGES:
                raise InputError(f"{place}, line {number}: past the limit of vertices or edges")
            promised = u, v
        else:
            graph.add_edge(u, v, line=number)
            listed += 1
    size, edges = promised or (0, 0)
    vertices = range(size) if 0 in graph else range(1, size + 1)
    for u, v, number in graph.edges(data="line"):
        if u not in vertices or v not in vertices:
            raise InputError(f"{place}, line {number}: the 'p' line allows only {size} vertices")
    if edges not in (listed, 2 * listed, graph.number_of_edges()):
        raise InputError(f"{place}: the 'p' line promises {edges} edges, and {listed} follow")
    ordered = nx.empty_graph(vertices)
    ordered.add_edges_from(graph.edges)
    return ordered


def _is_graph6(word: str) -> bool:
    return re.fullmatch(r"(>>(graph|sparse)6<<)?:?[?-~]+", word) is not None


def _graph6(word: str, place: str) -> nx.Graph:
    body = word.rpartition("<<")[2]
    if body.lstrip(":").startswith("~~"):
        raise InputError(f"{place}: graph6 is read up to 258,047 vertices")
    try:
        return nx.Graph(
            (nx.from_sparse6_bytes if body[0] == ":" else nx.from_graph6_bytes)(body.encode())
        )
    except (nx.NetworkXError, ValueError, IndexError) as error:
        raise InputError(f"{place}: not readable as graph6: {error}") from None


def _edge_list(text: str, place: str) -> nx.Graph:
    if text.lstrip().startswith(("{", "[")):
        raise InputError(f"{place}: this looks like JSON, which is an instance and not a graph")
    columns, rows = split_header(rows_of(text, place), _COLUMNS, place)
    ends = [columns["u"], columns["v"]] if columns and {"u", "v"} <= set(columns) else [0, 1]
    graph, has_weights = nx.Graph(), False
    for line, cells in rows:
        extra = [] if columns else cells[2:]
        is_data = not extra or extra[0][:1] == "{" or (len(extra) == 1 and extra[0][0].isdigit())
        if len(cells) <= max(ends) or not all(cells[end] for end in ends) or not is_data:
            found = quoted(" ".join(cells))
            raise InputError(f"{place}, line {line}: expected two vertices, found {found}")
        u, v = (name_in(cells[end]) for end in ends)
        for name in {u, v} & {"NaN", "nan", "n/a", "N/A", "inf"}:
            raise InputError(
                f"{place}, line {line}: {quoted(name)} is a missing value, not a vertex"
            )
        if u == v:
            raise InputError(f"{place}, line {line}: a self-loop at vertex {quoted(u)}")
        has_weights |= extra not in ([], ["{}"]) or "weight" in (columns or ())
        graph.add_edge(u, v)
    if has_weights:
        warnings.warn(f"{place}: edge weights are ignored; only tokens have weights", stacklevel=2)
    return graph
