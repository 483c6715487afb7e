"""The device files of IBM, staq and IQM."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

from tokenswap.formats.graphs.couplers import (
    Coupler,
    device_reading,
    expecting,
    first_has,
    inside,
    qubit,
    with_fidelity,
)
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.problem.errors import InputError


def is_properties(source: Source) -> bool:
    document = inside(source.literal, "properties")
    return "qubits" in document and first_has(document.get("gates"), "qubits")


def read_properties(source: Source) -> Reading:
    """IBM's `BackendProperties`. It gives a gate that failed its calibration an error of 1."""

    def named(parameters: Any) -> dict[str, Any]:
        return {entry["name"]: entry["value"] for entry in parameters}

    def works(values: dict[str, Any]) -> bool:
        is_failed = Decimal(values.get("gate_error") or 0) >= 1
        return bool(values.get("operational", True)) and not is_failed

    with expecting(source, "IBM's properties"):
        document = inside(source.literal, "properties")
        dead = [at for at, own in enumerate(document["qubits"]) if not works(named(own))]
        couplers = []
        for gate in (gate for gate in document["gates"] if len(gate["qubits"]) == 2):
            (u, v), values = map(qubit, gate["qubits"]), named(gate.get("parameters", []))
            couplers.append(Coupler(u, v, works(values), values, str(gate.get("gate", ""))))
        return device_reading(source, range(len(document["qubits"])), couplers, dead)


def is_staq(source: Source) -> bool:
    return first_has(inside(source.literal).get("couplings"), "control")


def read_staq(source: Source) -> Reading:
    """staq leaves out a fidelity of 1."""
    with expecting(source, "a staq device"):
        document, couplers = inside(source.literal), []
        usual = 1 if any("fidelity" in link for link in document["couplings"]) else None
        for link in document["couplings"]:
            ends, fidelity = (
                (qubit(link["control"]), qubit(link["target"])),
                link.get("fidelity", usual),
            )
            couplers.append(with_fidelity(*ends, "", fidelity)._replace(works=fidelity != 0))
        listed = document.get("qubits", [])
        size = qubit(document["n"]) if "n" in document else len(listed)
        size = size or 1 + max(qubit(end) for own in couplers for end in own[:2])
        dead = [qubit(entry["id"]) for entry in listed if entry.get("fidelity") == 0]
        return device_reading(source, range(size), couplers, dead)


def _iqm(source: Source) -> dict[Any, Any]:
    """The server sends a list of one static architecture."""
    is_listed = isinstance(source.literal, list) and len(source.literal) == 1
    return inside(source.literal[0] if is_listed else source.literal, "quantum_architecture")


def is_iqm(source: Source) -> bool:
    document = _iqm(source)
    marks = {"qubit_connectivity", "connectivity", "computational_resonators"}
    return isinstance(document.get("qubits"), list) and bool(marks & document.keys())


def read_iqm(source: Source) -> Reading:
    """A static architecture, or a dynamic one, which lists the calibrated gates."""
    with expecting(source, "an IQM architecture"):
        document = _iqm(source)
        if document.get("computational_resonators") or "move" in document.get("operations", ()):
            raise InputError(
                f"{source.place}: this device moves states through a resonator, and has no swaps"
            )
        if (pairs := document.get("qubit_connectivity", document.get("connectivity"))) is None:
            kinds = document["gates"]["cz"]["implementations"].values()
            pairs = [pair for kind in kinds for pair in kind["loci"]]
        couplers = [Coupler(str(u), str(v)) for u, v in pairs]
        return device_reading(source, [*map(str, document["qubits"])], couplers)
