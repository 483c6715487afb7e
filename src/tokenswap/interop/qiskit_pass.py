"""A Qiskit pass that puts every qubit back where it was before routing."""

from __future__ import annotations

import warnings
from typing import Any

import networkx as nx

from tokenswap.interop.swapper import route, undirected
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import checked_objective, checked_seconds

try:
    from qiskit.circuit.library import SwapGate
    from qiskit.transpiler import CouplingMap, Layout, Target, TransformationPass
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "RestoreLayout needs the 'qiskit' extra: pip install 'tokenswap[qiskit]'", name=missing.name
    ) from None


class RestoreLayout(TransformationPass):
    """Adds the swaps that undo routing's permutation. Run it right after routing.

    `coupling_map` is a `CouplingMap`, a `Target` or a backend, and `objective` is "cost", for the
    fewest swaps, or "depth". Ancillas go back too, so the circuit is the same operator as before
    routing. The swaps come before any final measurements.
    """

    def __init__(
        self, coupling_map: Any, objective: str = "cost", time_limit: float | None = 2.0
    ) -> None:
        super().__init__()
        device = getattr(coupling_map, "target", coupling_map)
        self.coupling_map = _working_couplers(device) if isinstance(device, Target) else device
        try:
            self._graph = None if self.coupling_map is None else undirected(self.coupling_map)
        except InputError:
            raise InputError(
                "RestoreLayout: expected a CouplingMap, a Target or a backend, "
                f"not {type(coupling_map).__name__}"
            ) from None
        self.objective, self.time_limit = checked_objective(objective), checked_seconds(time_limit)

    def run(self, dag: Any) -> Any:
        qubits = dag.qubits
        unmoved = Layout(dict(enumerate(qubits)))
        # It takes the qubit at each place at the start to its place at the end.
        final = self.property_set["final_layout"] or unmoved
        if set(final.get_virtual_bits()) != set(qubits):
            raise InputError("RestoreLayout: the circuit is not on the device's qubits yet")
        elided = self._elided(unmoved)
        homes = {final[qubit]: elided.get(at, at) for at, qubit in enumerate(qubits)}
        if all(now == home for now, home in homes.items()):
            return dag
        swaps, came_from = self._swaps(homes), list(range(len(qubits)))
        for u, v in swaps:
            came_from[u], came_from[v] = came_from[v], came_from[u]
        moved = {qubits[before]: qubits[now] for now, before in enumerate(came_from)}
        ending = _take_final_measurements(dag)
        for u, v in swaps:
            dag.apply_operation_back(SwapGate(), (qubits[u], qubits[v]), ())
        for operation, own, bits in ending:
            dag.apply_operation_back(operation, [moved[qubit] for qubit in own], bits)
        self.property_set["final_layout"] = Layout(
            {qubits[homes[before]]: now for now, before in enumerate(came_from)}
        )
        self.property_set["virtual_permutation_layout"] = None
        return dag

    def _swaps(self, homes: dict[int, int]) -> list[tuple[int, int]]:
        if self._graph is None:
            graph = nx.complete_graph(len(homes))
        else:  # a swap needs both its qubits in the circuit
            graph = nx.compose(nx.empty_graph(len(homes)), self._graph.subgraph(homes))
        part = {v: at for at, own in enumerate(nx.connected_components(graph)) for v in own}
        if cut_off := sorted(home for now, home in homes.items() if part[now] != part[home]):
            warnings.warn(
                f"RestoreLayout: no working couplers lead back to the qubits {cut_off}; "
                "the circuit's final layout says where their states are",
                stacklevel=1,
            )
        mapping = {now: home for now, home in homes.items() if home not in cut_off}
        return route(graph, mapping, self.time_limit, objective=self.objective)

    def _elided(self, unmoved: Layout) -> dict[int, int]:
        """Where relabelled qubits belong, if Qiskit has not yet put that in the final layout."""
        if (elided := self.property_set["virtual_permutation_layout"]) is None:
            return {}
        place = self.property_set["layout"] or unmoved
        qubits = {at: qubit for qubit, at in self.property_set["original_qubit_indices"].items()}
        return {place[qubit]: place[qubits[at]] for qubit, at in elided.get_virtual_bits().items()}


def _working_couplers(target: Target) -> CouplingMap | None:
    """None if all pairs are coupled. IBM gives a gate that failed its calibration an error of 1."""
    if (listed := target.build_coupling_map()) is None:
        return None
    working = CouplingMap()
    for qubit in listed.physical_qubits:
        working.add_physical_qubit(qubit)
    for ends in listed.get_edges():
        known = (target[name].get(ends, False) for name in target.operation_names)
        errors = [getattr(gate, "error", None) or 0 for gate in known if gate is not False]
        if min(errors, default=0) < 1:
            working.add_edge(*ends)
    return working


def _take_final_measurements(dag: Any) -> list[tuple[Any, Any, Any]]:
    """Remove those that nothing but measurements and barriers follow, and return all in order."""
    taken = []
    for node in reversed(list(dag.topological_op_nodes())):
        if node.name in ("measure", "barrier") and not list(dag.op_successors(node)):
            taken.append((node.op, node.qargs, node.cargs))
            dag.remove_op_node(node)
    return taken[::-1]
