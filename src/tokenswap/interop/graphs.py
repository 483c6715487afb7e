"""Other libraries' graphs and devices. Importing this loads none of those libraries."""

from __future__ import annotations

from typing import Any

import networkx as nx

from tokenswap.problem.errors import InputError


def _unwrapped(graph: Any) -> Any:
    if hasattr(graph, "physical_qubits"):  # Qiskit's CouplingMap
        return graph.graph
    metadata = getattr(graph, "metadata", graph)  # of Cirq's Device
    return getattr(metadata, "nx_graph", graph)


def nodes_and_edges(graph: Any) -> tuple[tuple[Any, ...], tuple[tuple[Any, Any], ...]]:
    graph = _unwrapped(graph)
    if hasattr(graph, "node_indices"):
        nodes, edges = graph.node_indices(), graph.edge_list()
    elif isinstance(graph, nx.Graph):
        nodes, edges = graph.nodes, graph.edges()
    elif hasattr(graph, "coupling") and hasattr(graph, "nodes"):  # tket's Architecture
        nodes, edges = graph.nodes, map(tuple, graph.coupling)
    else:
        raise InputError(
            "graph: expected a rustworkx or NetworkX graph, or a device of Qiskit, tket or Cirq, "
            f"not {type(graph).__name__}"
        )
    return tuple(nodes), tuple(edges)


def undirected(graph: Any, *, with_data: bool = False) -> nx.Graph:
    """With data, each listing of an edge is kept."""
    nodes, edges = nodes_and_edges(graph := _unwrapped(graph))
    listed: Any = edges
    if with_data and isinstance(graph, nx.Graph):
        listed = graph.edges(data=True)
    elif with_data and hasattr(graph, "weighted_edge_list"):
        payloads = graph.weighted_edge_list()
        listed = [(u, v, x if isinstance(x, dict) else {"weight": x}) for u, v, x in payloads]
    plain = nx.empty_graph(list(nodes), nx.MultiGraph if with_data else nx.Graph)
    plain.add_edges_from(edge for edge in listed if edge[0] != edge[1])
    return plain
