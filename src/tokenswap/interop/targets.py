"""A Qiskit `Target` as a graph. Importing this loads no Qiskit."""

from __future__ import annotations

import math
from collections import defaultdict
from typing import Any

import networkx as nx

from tokenswap.problem.errors import InputError
from tokenswap.problem.puzzle import Edge

_GATES_IN_A_SWAP = 3
_USUAL_GATES = ("cx", "cz", "ecr")  # that Qiskit builds a swap from, if it has the choice


def target_in(device: Any) -> Any:
    """The `Target` itself, or a backend's. None for anything else."""
    target = getattr(device, "target", device)
    return target if hasattr(target, "build_coupling_map") else None


def working_couplers(target: Any, *, has_errors: bool = False) -> nx.Graph | None:
    """Those on which a swap needs no dead gate. None if all pairs are coupled.

    IBM gives a gate that failed its calibration an error of 1. With `has_errors`, or where a gate
    is dead, an edge has the `ends` in the order that makes the better swap. If that swap's gates
    have errors, it also has the `error` of three equal gates that would fail as often.
    """
    if (listed := target.build_coupling_map()) is None:
        return None
    graph, couplers = nx.empty_graph(listed.physical_qubits), listed.get_edges()
    known = (error for ends in couplers for error in _errors_on(target, ends).values())
    if not has_errors and all(error is None or error < 1 for error in known):
        graph.add_edges_from(couplers)
        return graph
    arcs = list(dict.fromkeys(arc for u, v in couplers for arc in ((u, v), (v, u))))
    for ends, errors in _errors_of_swaps(target, arcs).items():
        if has_errors and None in errors:  # such as a native swap that nobody has measured
            errors = _likely_errors(target, ends)
        if any(error is not None and error >= 1 for error in errors):
            continue
        data: dict[str, Any] = {"ends": ends}
        if errors and None not in errors:
            success = math.fsum(math.log1p(-error) for error in errors) / _GATES_IN_A_SWAP
            is_usual = len(errors) == _GATES_IN_A_SWAP and len(set(errors)) == 1
            data["error"] = errors[0] if is_usual else float(f"{-math.expm1(success):.12g}")
        rival = graph.get_edge_data(*ends)
        if rival is None or data.get("error", 1) < rival.get("error", 1):
            graph.add_edge(*ends, **data)
    return graph


def noisy_couplers(device: Any) -> nx.Graph:
    """Of a `Target` or a backend that has an error rate for each."""
    target = target_in(device)
    if target is None or (graph := working_couplers(target, has_errors=True)) is None:
        raise InputError("error_rates: they come from a Target or a backend with a coupling map")
    for u, v, error in graph.edges(data="error"):
        if error is None:
            raise InputError(f"error_rates: the Target has none for the coupler {u}-{v}")
    return graph


def in_better_order(couplers: nx.Graph, swaps: list[Edge]) -> list[Edge]:
    return [couplers.edges[swap].get("ends", swap) for swap in swaps]


def _errors_on(target: Any, ends: Edge) -> dict[str, Any]:
    """By the name of each gate that the target has on these qubits, in this order."""
    known = {name: target[name].get(ends, False) for name in target.operation_names}
    return {name: getattr(own, "error", None) for name, own in known.items() if own is not False}


def _errors_of_swaps(target: Any, arcs: list[Edge]) -> dict[Edge, list[Any]]:
    """Of the two-qubit gates that Qiskit's translation turns a swap on each arc into."""
    from qiskit import QuantumCircuit
    from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
    from qiskit.transpiler import PassManager, TranspilerError
    from qiskit.transpiler.passes import BasisTranslator, GateDirection

    translator = BasisTranslator(SessionEquivalenceLibrary, None, target)
    manager = PassManager([translator, GateDirection(None, target)])
    errors = defaultdict[Edge, list[Any]](list)
    for is_rising in (True, False):  # so that a circuit has each coupler once
        circuit = QuantumCircuit(target.num_qubits)
        for u, v in (arc for arc in arcs if (arc[0] < arc[1]) == is_rising):
            circuit.swap(u, v)
        try:
            circuit = manager.run(circuit)
        except TranspilerError:
            return {arc: _likely_errors(target, arc) for arc in arcs}
        for gate in (gate for gate in circuit.data if len(gate.qubits) == 2):
            u, v = (circuit.find_bit(qubit).index for qubit in gate.qubits)
            arc = (u, v) if (u < v) == is_rising else (v, u)
            errors[arc].append(_errors_on(target, (u, v)).get(gate.name))
    return errors


def _likely_errors(target: Any, arc: Edge) -> list[Any]:
    """For a target that Qiskit cannot translate to, such as one without single-qubit gates."""
    gates = _errors_on(target, arc) or _errors_on(target, (arc[1], arc[0]))
    usual = [gates[name] for name in _USUAL_GATES if name in gates] or list(gates.values())
    return [max(usual, key=lambda error: error or 0, default=None)] * _GATES_IN_A_SWAP
