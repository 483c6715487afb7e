"""A Qiskit pass that puts every qubit back where it was before routing."""

from __future__ import annotations

import warnings
from typing import Any

import networkx as nx

from tokenswap.interop.graphs import undirected
from tokenswap.interop.swapper import route
from tokenswap.interop.targets import in_better_order, noisy_couplers, target_in, working_couplers
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import (
    checked_objective,
    checked_seconds,
    checked_seed,
    checked_workers,
)

try:
    from qiskit.circuit.library import SwapGate
    from qiskit.converters import circuit_to_dag, dag_to_circuit
    from qiskit.transpiler import CouplingMap, Layout, TransformationPass
except ModuleNotFoundError as missing:
    raise ModuleNotFoundError(
        "RestoreLayout needs the 'qiskit' extra: pip install 'tokenswap[qiskit]'", name=missing.name
    ) from None

_AFTER_MEASURING = ("measure", "barrier", "reset", "delay")


class RestoreLayout(TransformationPass):
    """Adds the swaps that undo routing's permutation. Run it right after routing.

    `coupling_map` is a `CouplingMap`, a `Target` or a backend, and `objective` is one of `solve`'s.
    The cost is the number of swaps; with `error_rates`, it is what a `Target`'s errors make them.
    Ancillas go back too, so the circuit is the same operator as before routing. The swaps come
    before any final measurements. `seed` and `workers` are as for `graph_token_swapper`.

    It leaves `restore_layout_cost`, `restore_layout_lower_bound` and `restore_layout_status` in the
    property set.
    """

    coupling_map: Any  # as a `CouplingMap` of the working couplers, or None
    objective: str  # as given
    time_limit: float | None  # in seconds, for each circuit
    error_rates: bool  # as given
    seed: int | None  # as given
    workers: int | None  # as given

    def __init__(
        self,
        coupling_map: Any,
        objective: str = "cost",
        time_limit: float | None = 2.0,
        *,
        error_rates: bool = False,
        seed: int | None = None,
        workers: int | None = None,
    ) -> None:
        super().__init__()
        self.coupling_map = device = coupling_map
        self.error_rates, self._couplers = bool(error_rates), None
        self.seed, self.workers = checked_seed(seed), checked_workers(workers)
        if (target := target_in(coupling_map)) is not None or error_rates:
            device = noisy_couplers(coupling_map) if error_rates else working_couplers(target)
            self._couplers = device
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
            self._leave_figures(0, 0, "optimal")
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
        swaps, *figures = route(
            graph, mapping, self.time_limit, None, self.objective, self.seed, self.workers,
            error_rates=self.error_rates,
        )  # fmt: skip
        self._leave_figures(*figures)
        return swaps if self._couplers is None else in_better_order(self._couplers, swaps)

    def _leave_figures(self, *figures: object) -> None:
        for name, figure in zip(("cost", "lower_bound", "status"), figures, strict=True):
            self.property_set[f"restore_layout_{name}"] = figure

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
    """Remove those that no gate follows, with what does follow them, and return all in order."""
    taken = []
    for node in reversed(list(dag.topological_op_nodes())):
        if list(dag.op_successors(node)):
            continue
        if _can_move(node.op):
            taken.append((node.op, node.qargs, node.cargs))
            dag.remove_op_node(node)
        elif node.name == "box":  # its gates need their couplers, so it is cut in two
            body = circuit_to_dag(node.op.body)
            if inner := _take_final_measurements(body):
                ending = node.op.body.copy_empty_like()
                ending.global_phase = 0
                for each in inner:
                    ending.append(*each)
                taken.append((node.op.replace_blocks([ending]), node.qargs, node.cargs))
                dag.substitute_node(node, node.op.replace_blocks([dag_to_circuit(body)]))
    return taken[::-1]


def _can_move(operation: Any) -> bool:
    """A box that measures goes as a whole if it can, since it may stand for a twirl."""
    if operation.name != "box":
        return operation.name in _AFTER_MEASURING
    inside = operation.body.data
    is_local = all(len(each.qubits) < 2 or _can_move(each.operation) for each in inside)
    return is_local and (operation.num_clbits > 0 or all(_can_move(e.operation) for e in inside))
