"""An Amazon Braket device's capabilities, which list only what works."""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from tokenswap.formats.graphs.couplers import (
    Coupler,
    device_reading,
    expecting,
    inside,
    qubit,
    with_fidelity,
)
from tokenswap.formats.graphs.rigetti import qcs_gates, specified
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.problem.documents import parse_json
from tokenswap.problem.edge_data import plain_name
from tokenswap.problem.errors import InputError


def _capabilities(source: Source) -> dict[Any, Any]:
    document = source.literal
    if isinstance(text := inside(document).get("deviceCapabilities"), str):  # as GetDevice has it
        document = parse_json(text, f"{source.place}: deviceCapabilities")
    return inside(document, "deviceCapabilities")


def is_braket(source: Source) -> bool:
    capabilities = _capabilities(source)
    has_graph = "connectivityGraph" in inside(capabilities, "paradigm", "connectivity")
    is_marked = "braketSchemaHeader" in capabilities
    return has_graph or is_marked or "qubitCount" in inside(capabilities, "paradigm")


class _Fidelities:
    """Those of a coupler, or else the provider's own figures, or else one for the whole device."""

    def __init__(self, capabilities: dict[Any, Any]) -> None:
        self._standard = inside(capabilities.get("standardized"))
        self._provider = inside(capabilities.get("provider"))
        self._native = {
            *map(plain_name, inside(capabilities, "paradigm").get("nativeGateSet") or ())
        }
        self._of_qcs = defaultdict(list)
        for gate in qcs_gates(self._provider.get("specs")):
            self._of_qcs[frozenset(gate[:2])].append(gate)

    def gates(self, u: int, v: int) -> list[Coupler]:
        table = inside(self._standard.get("twoQubitProperties"))
        entries = (inside(table.get(key)) for key in (f"{u}-{v}", f"{v}-{u}"))
        own = [gate for entry in entries for gate in self._listed(u, v, entry)]
        own = own or self._of_qcs[frozenset((u, v))] or specified(self._provider.get("specs"), u, v)
        mean = inside(inside(self._provider.get("fidelity")).get("2Q")).get("mean")
        own = own or self._listed(u, v, self._standard) or [with_fidelity(u, v, "", mean)]
        return [gate for gate in own if plain_name(gate.gate) in self._native] or own

    def _listed(self, u: int, v: int, holder: dict[Any, Any]) -> list[Coupler]:
        return [
            with_fidelity(u, v, own.get("gateName"), own.get("fidelity"), own.get("standardError"))
            for own in holder.get("twoQubitGateFidelity") or ()
        ]


def read_braket(source: Source) -> Reading:
    with expecting(source, "a Braket device"):
        paradigm = inside(capabilities := _capabilities(source), "paradigm")
        connectivity, fidelities = inside(paradigm, "connectivity"), _Fidelities(capabilities)
        lists = connectivity.get("connectivityGraph") or {}
        if not lists and not connectivity.get("fullyConnected"):
            raise InputError(f"{source.place}: this Braket device has no connectivity graph")
        pairs: Iterable[tuple[int, int]] = [(qubit(u), qubit(v)) for u in lists for v in lists[u]]
        qubits: Sequence[int] = sorted({*map(qubit, lists), *itertools.chain(*pairs)})
        if connectivity.get("fullyConnected"):
            qubits = qubits or range(qubit(paradigm["qubitCount"]))
            source.caps.require(source.place, edges=len(qubits) * (len(qubits) - 1) // 2)
            pairs = itertools.combinations(qubits, 2)
        return device_reading(
            source, qubits, (g for pair in pairs for g in fidelities.gates(*pair))
        )
