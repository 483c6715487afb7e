"""The Qiskit high-level synthesis plugin `permutation.tokenswap`."""

from __future__ import annotations

from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin


class TokenSwapPermutation(HighLevelSynthesisPlugin):
    """Never more swaps than Qiskit's `token_swapper`, whose circuit the search starts from.

    It takes that plugin's options, and `time_limit` in seconds (default 2). `transpile`
    synthesises permutations before layout, when the gate has no physical qubits yet; set
    `trivial_layout` to say that the circuit's qubits are the device's.
    """

    def run(
        self,
        high_level_object: Any,
        coupling_map: Any = None,
        target: Any = None,
        qubits: Any = None,
        **options: Any,
    ) -> QuantumCircuit | None:
        # Qiskit loads every plugin for every transpilation, so these wait until they are used.
        from qiskit.transpiler.passes.synthesis.hls_plugins import TokenSwapperSynthesisPermutation

        from tokenswap.interop.swapper import route

        if qubits is None and options.get("trivial_layout"):
            qubits = options.get("input_qubits")
        theirs = TokenSwapperSynthesisPermutation().run(
            high_level_object, coupling_map, target, qubits, **options
        )
        if theirs is None:
            return None
        if coupling_map is None or qubits is None:
            return min(theirs, _on_all_pairs(high_level_object.pattern), key=len)
        initial = [[theirs.find_bit(qubit).index for qubit in swap.qubits] for swap in theirs.data]
        # pattern[k] = m takes qubit m to position k.
        mapping = {int(qubit): place for place, qubit in enumerate(high_level_object.pattern)}
        graph = coupling_map.reduce(qubits, check_if_connected=False).graph
        circuit = QuantumCircuit(len(mapping))
        for u, v in route(graph, mapping, options.get("time_limit", 2.0), initial):
            circuit.swap(u, v)
        return circuit


def _on_all_pairs(pattern: Any) -> QuantumCircuit:
    """Each swap sends one qubit home, which is optimal when any two qubits can swap."""
    circuit, held = QuantumCircuit(len(pattern)), list(range(len(pattern)))
    for place, qubit in enumerate(pattern):
        if (source := held.index(qubit)) != place:
            held[source], held[place] = held[place], held[source]
            circuit.swap(place, source)
    return circuit
