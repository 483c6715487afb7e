"""A Qiskit `Target` as a graph. Importing this loads no Qiskit."""

from __future__ import annotations

from typing import Any

import networkx as nx

from tokenswap.problem.errors import InputError


def target_in(device: Any) -> Any:
    """The `Target` itself, or a backend's. None for anything else."""
    target = getattr(device, "target", device)
    return target if hasattr(target, "build_coupling_map") else None


def working_couplers(target: Any) -> nx.Graph | None:
    """With the "error" of each one's best gate, where known. None if all pairs are coupled.

    IBM gives a gate that failed its calibration an error of 1.
    """
    if (listed := target.build_coupling_map()) is None:
        return None
    graph = nx.empty_graph(listed.physical_qubits)
    for ends in listed.get_edges():
        known = (target[name].get(ends, False) for name in target.operation_names)
        errors = [getattr(gate, "error", None) for gate in known if gate is not False]
        if not errors or any(error is None or error < 1 for error in errors):
            graph.add_edge(*ends)
            data = graph.edges[ends]
            for error in (error for error in errors if error is not None and error < 1):
                data["error"] = min(error, data.get("error", 1))
    return graph


def noisy_couplers(device: Any) -> nx.Graph:
    """Of a `Target` or a backend that has an error rate for each."""
    if (target := target_in(device)) is None or (graph := working_couplers(target)) is None:
        raise InputError("error_rates: they come from a Target or a backend with a coupling map")
    for u, v, error in graph.edges(data="error"):
        if error is None:
            raise InputError(f"error_rates: the Target has none for the coupler {u}-{v}")
    return graph
