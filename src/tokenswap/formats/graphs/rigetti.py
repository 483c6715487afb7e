"""Rigetti's two kinds of instruction set architecture (ISA): quilc's, and that of QCS."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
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

_GATES = ("CZ", "ISWAP", "XY", "CPHASE")


def specified(specs: Any, u: int, v: int) -> list[Coupler]:
    """The gates whose fidelities the older `specs` give for one coupler."""
    table = inside(inside(specs).get("2Q"))
    own = inside(table.get(f"{u}-{v}", table.get(f"{v}-{u}")))
    gates = (gate for gate in _GATES if own.get(f"f{gate}") is not None)
    return [with_fidelity(u, v, g, own[f"f{g}"], own.get(f"f{g}_std_err")) for g in gates]


def _layers(source: Source) -> tuple[Any, Any]:
    """The qubits and the couplers, under quilc's keys or pyQuil's."""
    isa = inside(source.literal, "isa")
    return isa.get("1Q", isa.get("qubits")), isa.get("2Q", isa.get("edges"))


def is_quil(source: Source) -> bool:
    couplers = _layers(source)[1]
    is_keyed = isinstance(couplers, dict) and all("-" in str(key) for key in couplers)
    return is_keyed and ("2Q" in inside(source.literal, "isa") or bool(_layers(source)[0]))


def _works(entry: Any) -> bool:
    return not entry or not (entry.get("dead") or entry.get("gates") == [])


def _quil_gates(source: Source, key: str, entry: dict[str, Any]) -> list[Coupler]:
    """A fidelity in the `specs` counts only for a gate that the edge has."""
    u, v = map(qubit, key.partition("-")[::2])
    listed = (inside(gate) for gate in entry.get("gates") or ())
    gates = [with_fidelity(u, v, own.get("operator"), own.get("fidelity")) for own in listed]
    kinds = entry.get("type") or [gate.gate for gate in gates if gate.gate] or _GATES
    kinds = [kinds] if isinstance(kinds, str) else kinds
    specs = specified(inside(source.literal).get("specs"), u, v)
    gates += (gate for gate in specs if gate.gate in kinds)
    return [gate._replace(works=_works(entry)) for gate in gates or [Coupler(u, v)]]


def read_quil(source: Source) -> Reading:
    """A qubit that the ISA does not list is dead too."""
    with expecting(source, "a Quil ISA"):
        listed, links = _layers(source)
        couplers = [gate for key in links for gate in _quil_gates(source, key, links[key] or {})]
        qubits = {qubit(end) for own in couplers for end in own[:2]} | {*map(qubit, listed or ())}
        alive = {qubit(key) for key, entry in (listed or {}).items() if _works(entry)}
        return device_reading(source, sorted(qubits), couplers, qubits - alive if listed else ())


def is_qcs(source: Source) -> bool:
    return first_has(inside(source.literal, "architecture").get("nodes"), "node_id")


def qcs_gates(isa: Any) -> Iterator[Coupler]:
    """The two-qubit instructions. A fidelity is that of the site, or else of a benchmark there."""
    measured = defaultdict[frozenset[int], dict[str, Any]](dict)
    instructions = inside(isa).get("instructions") or []
    for operation in [*(inside(isa).get("benchmarks") or []), *instructions]:
        for site in operation.get("sites", ()):
            for own in site.get("characteristics", ()):
                measured[frozenset(own.get("node_ids") or site["node_ids"])][own["name"]] = own
    for operation in instructions:
        for site in (site for site in operation["sites"] if len(site["node_ids"]) == 2):
            (u, v), gate = map(qubit, site["node_ids"]), operation["name"]
            own = measured[frozenset((u, v))].get(f"f{gate}", {})
            yield with_fidelity(u, v, gate, own.get("value"), own.get("error"))


def read_qcs(source: Source) -> Reading:
    """If it lists two-qubit instructions at all, an edge without one is dead."""
    with expecting(source, "a QCS ISA"):
        architecture, gates = inside(source.literal, "architecture"), [*qcs_gates(source.literal)]
        qubits = sorted(qubit(node["node_id"]) for node in architecture["nodes"])
        pairs = (map(qubit, edge["node_ids"]) for edge in architecture["edges"])
        return device_reading(
            source, qubits, [*(Coupler(u, v, not gates) for u, v in pairs), *gates]
        )
