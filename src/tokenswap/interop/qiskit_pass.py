"""A Qiskit pass that puts every qubit back where it was before routing."""

from __future__ import annotations

import warnings
from typing import Any

import networkx as nx

from tokenswap.interop.swapper import route, undirected
from tokenswap.interop.targets import noisy_couplers, target_in, working_couplers
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import checked_objective, checked_seconds

try:
    from qiskit.circuit.library import SwapGate
    from qiskit.transpiler import CouplingMap, Layout, TransformationPass
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "RestoreLayout needs the 'qiskit' extra: pip install 'tokenswap[qiskit]'", name=missing.name
    ) from None


class RestoreLayout(TransformationPass):
    """Adds the swaps that undo routing's permutation. Run it right after routing.

    `coupling_map` is a `CouplingMap`, a `Target` or a backend, and `objective` is one of `solve`'s.
    The cost is the number of swaps; with `error_rates`, it is what a `Target`'s errors make them.
    Ancillas go back too, so the circuit is the same operator as before routing. The swaps come
    before any final measurements.
    """

    coupling_map: Any  # as a `CouplingMap` of the working couplers, or None
    objective: str  # as given
    time_limit: float | None  # in seconds, for each circuit
    error_rates: bool  # as given

    def __init__(
        self,
        coupling_map: Any,
        objective: str = "cost",
        time_limit: float | None = 2.0,
        *,
        error_rates: bool = False,
    ) -> None:
        super().__init__()
        self.coupling_map = device = coupling_map
        self.error_rates = bool(error_rates)
        if (target := target_in(coupling_map)) is not None or error_rates:
            device = noisy_couplers(coupling_map) if error_rates else working_couplers(target)
            self.coupling_map = None if device is None else _as_coupling_map(device, target)
        try:
            self._graph = None if device is None else undirected(device, with_data=True)
        except InputError:
            raise InputError(
                "RestoreLayout: expected a CouplingMap, a Target or a backend, "
                f"not {type(coupling_map).__name__}"
            ) from None
        self.objective, self.time_limit = checked_objective(objective), checked_seconds(time_limit)

    def run(self, dag: Any) -> Any:
        """The circuit with those swaps. A pass manager calls this."""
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
            graph = nx.compose(
                nx.empty_graph(len(homes), nx.MultiGraph), self._graph.subgraph(homes)
            )
        part = {v: at for at, own in enumerate(nx.connected_components(graph)) for v in own}
        if cut_off := sorted(home for now, home in homes.items() if part[now] != part[home]):
            warnings.warn(
                f"RestoreLayout: no working couplers lead back to the qubits {cut_off}; "
                "the circuit's final layout says where their states are",
                stacklevel=1,
            )
        mapping = {now: home for now, home in homes.items() if home not in cut_off}
        return route(
            graph, mapping, self.time_limit, objective=self.objective, error_rates=self.error_rates
        )

    def _elided(self, unmoved: Layout) -> dict[int, int]:
        """Where relabelled qubits belong, if Qiskit has not yet put that in the final layout."""
        if (elided := self.property_set["virtual_permutation_layout"]) is None:
            return {}
        place = self.property_set["layout"] or unmoved
        qubits = {at: qubit for qubit, at in self.property_set["original_qubit_indices"].items()}
        return {place[qubit]: place[qubits[at]] for qubit, at in elided.get_virtual_bits().items()}


def _as_coupling_map(graph: nx.Graph, target: Any) -> CouplingMap:
    working = CouplingMap()
    for qubit in graph:
        working.add_physical_qubit(qubit)
    for ends in target.build_coupling_map().get_edges():
        if graph.has_edge(*ends):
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
