"""The Qiskit high-level synthesis plugin `permutation.tokenswap`."""

from __future__ import annotations

import difflib
import warnings
from functools import partial
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler.passes.synthesis.plugin import HighLevelSynthesisPlugin

from tokenswap.problem.errors import InputError

_OPTIONS = (
    "time_limit", "objective", "error_rates", "trivial_layout", "trials", "seed",
    "parallel_threshold", "workers",
)  # fmt: skip
_FROM_QISKIT = (
    "input_qubits", "hls_data", "qubit_tracker", "num_clean_ancillas", "num_dirty_ancillas",
    "optimization_metric", "optimization_level",
)  # fmt: skip


class TokenSwapPermutation(HighLevelSynthesisPlugin):
    """Never more swaps than Qiskit's `token_swapper`, whose circuit the search starts from.

    It takes that plugin's options, `time_limit` in seconds (default 2), and `objective`: with
    "depth" it is never deeper instead, and with `error_rates` never likelier to fail, by the
    target's errors. With a `seed` the circuit repeats. `workers` is as for `solve`.

    `transpile` synthesises permutations before layout, when the gate has no physical qubits yet.
    Set `trivial_layout` only if the circuit's qubits will be the device's: a plugin cannot see the
    layout, and under another one routing adds more swaps.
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
        import networkx as nx
        from qiskit.transpiler.passes.synthesis.hls_plugins import TokenSwapperSynthesisPermutation

        from tokenswap.algorithms.complete import in_two_layers
        from tokenswap.interop.swapper import route
        from tokenswap.interop.targets import in_better_order
        from tokenswap.problem.options import checked_objective, checked_seconds

        _require_spelt_right(options)
        objective = checked_objective(options.get("objective", "cost"))
        seconds = checked_seconds(options.get("time_limit", 2.0))
        synthesise = partial(
            TokenSwapperSynthesisPermutation().run, high_level_object, coupling_map, target
        )
        theirs = None
        if qubits is None and options.get("trivial_layout"):
            qubits = options.get("input_qubits")
            # Where the gate's qubits are not connected among themselves, routing has to help.
            if (theirs := synthesise(qubits, **options)) is None:
                qubits = None
        if theirs is None and (theirs := synthesise(qubits, **options)) is None:
            return None
        # pattern[k] = m takes qubit m to position k.
        mapping = {int(qubit): place for place, qubit in enumerate(high_level_object.pattern)}
        if coupling_map is None or qubits is None:
            ours = _circuit(len(mapping), in_two_layers([mapping[at] for at in sorted(mapping)]))
            return min(theirs, ours, key=len) if objective == "cost" else ours
        initial: Any = [[theirs.find_bit(q).index for q in swap.qubits] for swap in theirs.data]
        graph = coupling_map.reduce(qubits, check_if_connected=False).graph
        if is_noisy := bool(options.get("error_rates")):
            graph = _noisy_part(target, list(qubits))
            if not all(nx.has_path(graph, *ends) for ends in mapping.items()):
                return None  # as Qiskit's own does, where the gate's qubits are not connected
            initial = initial if all(graph.has_edge(*swap) for swap in initial) else None
        seed, workers = options.get("seed"), options.get("workers")
        routed = route(
            graph, mapping, seconds, initial, objective, seed, workers, error_rates=is_noisy
        )
        return _circuit(
            len(mapping), in_better_order(graph, routed.swaps) if is_noisy else routed.swaps
        )


def _noisy_part(target: Any, qubits: list[int]) -> Any:
    """Numbered like the gate's qubits."""
    import networkx as nx

    from tokenswap.interop.targets import noisy_couplers

    number = {qubit: at for at, qubit in enumerate(qubits)}
    part = nx.relabel_nodes(noisy_couplers(target).subgraph(qubits), number)
    for *_, data in part.edges(data=True):
        data["ends"] = tuple(number[qubit] for qubit in data["ends"])
    return part


def _circuit(size: int, swaps: list[Any]) -> QuantumCircuit:
    circuit = QuantumCircuit(size)
    for u, v in swaps:
        circuit.swap(u, v)
    return circuit


def _require_spelt_right(options: dict[str, Any]) -> None:
    """A name like none of ours gets only a warning, since a later Qiskit may be passing it."""
    for name in sorted(options.keys() - {*_OPTIONS, *_FROM_QISKIT}):
        fault = f"tokenswap plugin: unknown option {name!r}"
        for nearest in difflib.get_close_matches(name.lower(), _OPTIONS, 1):
            raise InputError(f"{fault}; did you mean {nearest!r}?")
        warnings.warn(f"{fault}, which is ignored; it has {', '.join(_OPTIONS)}", stacklevel=1)
