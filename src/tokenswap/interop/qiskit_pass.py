"""A Qiskit pass that puts every qubit back where it was before routing."""

from __future__ import annotations

from typing import Any

from qiskit.circuit.library import SwapGate
from qiskit.transpiler import Layout, Target, TransformationPass

from tokenswap.interop.swapper import route
from tokenswap.problem.errors import InputError
from tokenswap.runtime.options import checked_objective, checked_seconds


class RestoreLayout(TransformationPass):
    """Appends the swaps that undo routing's permutation. Run it right after routing.

    `coupling_map` is a `CouplingMap` or a `Target`, and `objective` is "cost", for the fewest
    swaps, or "depth". Ancillas go back too, so the circuit is the same operator as before routing.
    """

    def __init__(
        self, coupling_map: Any, objective: str = "cost", time_limit: float | None = 2.0
    ) -> None:
        super().__init__()
        is_target = isinstance(coupling_map, Target)
        self.coupling_map = coupling_map.build_coupling_map() if is_target else coupling_map
        self.objective, self.time_limit = checked_objective(objective), checked_seconds(time_limit)

    def run(self, dag: Any) -> Any:
        unmoved = Layout(dict(enumerate(dag.qubits)))
        # It takes the qubit at each place at the start to its place at the end.
        final = self.property_set["final_layout"] or unmoved
        if not set(final.get_virtual_bits()) <= set(dag.qubits):
            raise InputError("RestoreLayout: the circuit is not on the device's qubits yet")
        homes = self._elided(unmoved)
        mapping = {final[qubit]: homes.get(at, at) for at, qubit in enumerate(dag.qubits)}
        if all(now == before for now, before in mapping.items()):
            return dag
        for u, v in route(self.coupling_map, mapping, self.time_limit, objective=self.objective):
            dag.apply_operation_back(SwapGate(), (dag.qubits[u], dag.qubits[v]), ())
        self.property_set["final_layout"] = unmoved
        self.property_set["virtual_permutation_layout"] = None
        return dag

    def _elided(self, unmoved: Layout) -> dict[int, int]:
        """Where relabelled qubits belong, if Qiskit has not yet put that in the final layout."""
        if (elided := self.property_set["virtual_permutation_layout"]) is None:
            return {}
        place = self.property_set["layout"] or unmoved
        qubits = {at: qubit for qubit, at in self.property_set["original_qubit_indices"].items()}
        return {place[qubit]: place[qubits[at]] for qubit, at in elided.get_virtual_bits().items()}
