"""`graph_token_swapper`, with the arguments and the return convention of rustworkx's."""

from __future__ import annotations

import sys
import time
from collections.abc import Hashable, Iterable, Mapping
from functools import cache
from typing import Any

import networkx as nx

from tokenswap.engines.common.sizes import TINY, has_few_arrangements
from tokenswap.engines.depth.warm_up import DEPTH_KERNELS, FLATTENING_KERNELS
from tokenswap.engines.few_tokens.stages import FEW_TOKENS_KERNELS
from tokenswap.engines.potentials.warm_up import SEARCH_KERNELS
from tokenswap.interop.shortcuts import shortcut
from tokenswap.interop.targets import noisy_couplers, target_in, working_couplers
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.options import checked_objective, checked_seconds
from tokenswap.runtime.compiling import load_kernels
from tokenswap.solving import solve
from tokenswap.solving.kernels import SOLVER_KERNELS
from tokenswap.solving.methods import exact_formula

_TINY_SECONDS = 0.5  # that plain Python may need for a tiny instance
_KERNELS = {
    "cost": tuple(dict.fromkeys(SEARCH_KERNELS + FEW_TOKENS_KERNELS + FLATTENING_KERNELS)),
    "depth": DEPTH_KERNELS,
}


def graph_token_swapper(
    graph: Any,
    mapping: Mapping[Any, Any],
    /,
    trials: int | None = None,
    seed: int | None = None,
    parallel_threshold: int | None = 50,
    *,
    time_limit: float | None = 2.0,
    objective: str = "cost",
    edge_costs: str | bool | None = None,
    error_rates: str | bool | None = None,
) -> list[tuple[Any, Any]]:
    """Swaps that take the token on each node of `mapping` to the node it maps to.

    Other tokens may end anywhere. `graph` is a rustworkx or NetworkX graph, or a Qiskit
    `CouplingMap`, `Target` or backend. Directions are ignored. `trials`, `seed` and
    `parallel_threshold` are accepted so that calls to rustworkx carry over, and have no effect. The
    one-time compile does not count against `time_limit`. `objective` is one of `solve`'s.

    `edge_costs` and `error_rates` are as for `Instance.from_networkx`. A rustworkx edge's payload
    is then a number or a dictionary, and a `Target` has its own error rates.

    >>> graph_token_swapper(nx.path_graph(3), {0: 2})
    [(0, 1), (1, 2)]
    """
    if (target := target_in(graph)) is not None:
        graph = noisy_couplers(target) if error_rates else working_couplers(target)
        graph = nx.complete_graph(target.num_qubits) if graph is None else graph
    values = {"edge_costs": edge_costs, "error_rates": error_rates}
    return route(graph, mapping, time_limit, None, objective, **values)


def route(
    graph: Any,
    mapping: Mapping[Any, Any],
    time_limit: float | None,
    initial: Iterable[Any] | None = None,
    objective: str = "cost",
    **values: Any,
) -> list[tuple[Any, Any]]:
    began, seconds = time.monotonic(), checked_seconds(time_limit)
    kernels = _KERNELS.get(checked_objective(objective), SOLVER_KERNELS)
    is_depth, has_values = objective != "cost", any(values.values())
    is_plain_call = not is_depth and not has_values and isinstance(mapping, Mapping)
    if (
        is_plain_call
        and (swaps := shortcut(*_nodes_and_edges(graph), mapping, seconds)) is not None
    ):
        return swaps
    instance = _instance(undirected(graph, with_data=has_values), mapping, values)
    parts = (part for _, part in parts_of(instance).puzzle.components())
    spent = time.monotonic() - began
    is_hurried = seconds is not None and seconds < _TINY_SECONDS
    if is_depth or not all(
        exact_formula(part) or (has_few_arrangements(part, TINY) and not is_hurried)
        for part in parts
    ):
        load_kernels(kernels)
    seconds = None if seconds is None else max(0.0, seconds - spent)
    result = solve(instance, time_limit=seconds, initial=initial, objective=objective)
    if result.stopped == "interrupted":  # our caller sees no status, and would carry on
        raise KeyboardInterrupt
    return list(result.swaps or ())


def _nodes_and_edges(graph: Any) -> tuple[tuple[Any, ...], tuple[tuple[Any, Any], ...]]:
    if hasattr(graph, "physical_qubits"):  # a CouplingMap
        graph = graph.graph
    if hasattr(graph, "node_indices"):
        nodes, edges = graph.node_indices(), graph.edge_list()
    elif isinstance(graph, nx.Graph):
        nodes, edges = graph.nodes, graph.edges()
    else:
        raise InputError(
            "graph: expected a rustworkx or NetworkX graph or a CouplingMap, "
            f"not {type(graph).__name__}"
        )
    return tuple(nodes), tuple(edges)


def undirected(graph: Any, *, with_data: bool = False) -> nx.Graph:
    """With data, each listing of an edge is kept."""
    nodes, edges = _nodes_and_edges(graph)
    plain = nx.empty_graph(list(nodes), nx.MultiGraph if with_data else nx.Graph)
    plain.add_edges_from(e for e in (_with_data(graph) if with_data else edges) if e[0] != e[1])
    return plain


def _with_data(graph: Any) -> list[tuple[Any, ...]]:
    if isinstance(graph, nx.Graph):
        return list(graph.edges(data=True))
    listed = getattr(graph, "graph", graph).weighted_edge_list()
    return [(u, v, own if isinstance(own, dict) else {"weight": own}) for u, v, own in listed]


def _instance(graph: nx.Graph, mapping: Mapping[Any, Any], values: dict[str, Any]) -> Instance:
    invalid = _invalid_mapping(getattr(sys.modules.get("rustworkx"), "InvalidMapping", None))
    if not callable(getattr(mapping, "items", None)):
        raise InputError(f"mapping: expected a dict from nodes to nodes, found {quoted(mapping)}")
    part = {node: at for at, nodes in enumerate(nx.connected_components(graph)) for node in nodes}
    sources: dict[Hashable, Hashable] = {}
    for source, home in mapping.items():
        token = f"mapping: the token on node {quoted(source)}"
        if source not in graph or home not in graph:
            missing = home if source in graph else source
            raise invalid(f"{token} cannot move, since the graph has no node {quoted(missing)}")
        if sources.setdefault(home, source) != source:
            raise invalid(f"{token} has the same target as that on {quoted(sources[home])}")
        if part[source] != part[home]:
            raise invalid(f"{token} is cut off from its target, node {quoted(home)}")
    return Instance.from_networkx(graph, dict(mapping.items()), **values)


@cache
def _invalid_mapping(theirs: type[Exception] | None) -> type[Exception]:
    """Code that catches rustworkx's error catches ours."""
    return InputError if theirs is None else type("InvalidMapping", (InputError, theirs), {})
