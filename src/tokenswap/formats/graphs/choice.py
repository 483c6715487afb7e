"""The one place that decides which formats a graph file could be in."""

from __future__ import annotations

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

import networkx as nx

from tokenswap.formats.graphs import (
    adjacency,
    braket,
    cirq,
    devices,
    google,
    lists,
    objects,
    rigetti,
)
from tokenswap.formats.graphs.calibration import is_calibration, read_calibration
from tokenswap.formats.graphs.counted import read_counted
from tokenswap.formats.graphs.dimacs import is_dimacs, read_dimacs
from tokenswap.formats.graphs.dot import is_dot, read_dot
from tokenswap.formats.graphs.edge_list import read_edge_list, read_indexed
from tokenswap.formats.graphs.gml import is_gml, read_gml
from tokenswap.formats.graphs.graph6 import is_graph6, read_graph6
from tokenswap.formats.graphs.graphml import is_graphml, read_graphml
from tokenswap.formats.graphs.matrix import read_matrix
from tokenswap.formats.graphs.measurements import suspicion_of
from tokenswap.formats.graphs.named import named_graph
from tokenswap.formats.graphs.source import Caps, PastLimit, Reading, Source
from tokenswap.problem.edge_data import Wanted
from tokenswap.problem.errors import InputError
from tokenswap.problem.files import PathLike, Typed, is_file, label, read_text
from tokenswap.problem.options import checked_graph_format

Reader = Callable[[Source], Reading]

# Formats that mark themselves, in the order in which their marks are looked for.
MARKED: dict[str, tuple[Callable[[Source], bool], Reader]] = {
    "graphml": (is_graphml, read_graphml),
    "dot": (is_dot, read_dot),
    "gml": (is_gml, read_gml),
    "dimacs": (is_dimacs, read_dimacs),
    "graph6": (is_graph6, read_graph6),
    "ibm-calibration": (is_calibration, read_calibration),
    "ibm": (lambda source: objects.has_key(source, "coupling_map"), objects.read_backend),
    "ibm-properties": (devices.is_properties, devices.read_properties),
    "staq": (devices.is_staq, devices.read_staq),
    "quil": (rigetti.is_quil, rigetti.read_quil),
    "qcs": (rigetti.is_qcs, rigetti.read_qcs),
    "braket": (braket.is_braket, braket.read_braket),
    "iqm": (devices.is_iqm, devices.read_iqm),
    "google": (google.is_google, google.read_google),
    "cirq": (cirq.is_cirq, cirq.read_cirq),
    "pytket": (objects.is_architecture, objects.read_architecture),
    "node-link": (
        lambda source: objects.has_key(source, "edges", "links", "adjacency"),
        objects.read_node_link,
    ),
    "dictionary": (lambda source: isinstance(source.literal, dict), objects.read_dictionary),
}
# Formats that look alike. Where several fit, the first wins; that must stay the edge list for
# every file that it has ever taken.
LISTS: dict[str, Reader] = {
    "edge-list": lists.read_pairs,
    "matrix": lists.read_nested_matrix,
    "adjlist": lists.read_nested_neighbours,
}
ROWS: dict[str, Reader] = {
    "edge-list": read_edge_list,
    "neighbours": adjacency.read_neighbours,
    "counted": partial(read_counted, read_edge_list),
    "matrix": read_matrix,
    "multiline-adjlist": adjacency.read_multiline,
    "adjlist": adjacency.read_adjacency_list,
    "indexed": read_indexed,
    "counted-matrix": partial(read_counted, read_matrix),
    "metis": partial(read_counted, adjacency.read_metis),
    "counted-adjlist": partial(read_counted, adjacency.read_adjacency_list),
}


def readings_of(
    path: PathLike,
    graph_format: str | None,
    encoding: str | None,
    caps: Caps,
    values: Wanted | None = None,
) -> list[Reading]:
    """The different graphs that a file could mean, likeliest first. With no file, a named one."""
    wanted = checked_graph_format(graph_format)
    if isinstance(path, Typed) or not (is_file(path) or os.path.isdir(path)):
        graph = named_graph(os.fspath(path))
        if values is not None:
            raise InputError(f"{values.key}: a named graph has none; give a file")
        return [Reading(graph, format="a named graph")]
    text, is_named = read_text(path, encoding), wanted is not None
    source = Source(text, label(path), is_named, caps=caps, wanted=values)
    readings: list[Reading] = []
    faults, doubt, readers = [], None, _readers(source, wanted)
    source = replace(source, is_table=True) if readers.keys() <= ROWS.keys() else source
    for name, read in readers.items():
        try:
            reading = replace(read(source), format=name)
        except InputError as fault:
            if isinstance(fault, PastLimit) and not readings:
                raise
            faults.append(fault)
            continue
        if wanted is None and (name not in MARKED or name == "dictionary"):
            if suspicion := suspicion_of(source, reading, has_rows=readers is ROWS):
                doubt = doubt or (
                    f"this looks like {suspicion[0]}, not a graph: read as {name}, {suspicion[1]}; "
                    f"if that is meant, give --graph-format {name}"
                )
                if name.endswith("matrix"):  # it is square, which is no accident
                    break
                continue
            if doubt and not nx.is_connected(reading.graph):  # as likely to be an accident
                continue
        rivals = (other for other in readings if other.has_loops <= reading.has_loops)
        if not any(nx.utils.graphs_equal(reading.graph, other.graph) for other in rivals):
            readings.append(reading)
    # A self-loop is more often the sign of another format, such as a line of two equal counts.
    if not (clean := [own for own in readings if not own.has_loops]) and not doubt:
        clean = readings[:1]
    readings = clean
    if doubt and not readings:
        raise InputError(f"{source.place}: {doubt}")
    if not readings:
        hint = "; if this is no edge list, --graph-format tells why another format does not fit"
        is_layout = len(faults) > 1 and "expected" in str(faults[0])
        raise InputError(f"{faults[0]}{hint * is_layout}")
    return readings


def _readers(source: Source, wanted: str | None) -> Mapping[str, Reader]:
    for name, (is_marked, read) in MARKED.items():
        if name == wanted or (wanted is None and is_marked(source)):
            return {name: read}
    readers = LISTS if isinstance(source.literal, list | tuple) else ROWS
    return readers if wanted is None else {wanted: readers.get(wanted, ROWS[wanted])}
