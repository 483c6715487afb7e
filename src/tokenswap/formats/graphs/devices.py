"""Quantum devices as their makers describe them. Dead qubits and couplers are left out."""

from __future__ import annotations

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import name_in
from tokenswap.problem.documents import parse_json
from tokenswap.problem.errors import InputError, quoted


class Coupler(NamedTuple):
    """One gate between two qubits."""

    u: int
    v: int
    works: bool
    data: dict[str, Any]


def device_reading(
    source: Source, qubits: Sequence[int], couplers: Iterable[Coupler], dead: Iterable[int] = ()
) -> Reading:
    """A coupler works if any of its gates does, in either direction."""
    source.caps.require(source.place, len(qubits))
    known, gone, works = set(qubits), set(dead), dict[tuple[int, int], bool]()
    measured = defaultdict[tuple[int, int], list[dict[str, Any]]](list)
    for u, v, is_alive, data in couplers:
        for stranger in {u, v} - known:
            raise InputError(f"{source.place}: the coupler {u}-{v} has no qubit {stranger}")
        pair = min(u, v), max(u, v)
        works[pair] = works.get(pair, False) or is_alive
        measured[pair] += [data] * bool(is_alive and data)
    if not known - gone:
        raise InputError(f"{source.place}: the device has no working qubit")
    left = {pair: is_alive for pair, is_alive in works.items() if gone.isdisjoint(pair)}
    broken = [f"{u}-{v}" for (u, v), is_alive in sorted(left.items()) if not is_alive]
    notes = [
        f"{source.place}: left out as dead: {kind}{'s' * (len(names) > 1)} {', '.join(names)}"
        for kind, names in (("qubit", [*map(str, sorted(gone))]), ("coupler", broken))
        if names
    ]
    edges = ((*pair, data) for pair in left if left[pair] for data in measured[pair] or [{}])
    reading = source.reading(edges, sorted(known - gone), notes=notes)
    return replace(reading, dead=tuple(sorted(gone)))


def qubit(name: object) -> int:
    if not isinstance(number := name_in(str(name)), int) or number < 0:
        raise ValueError(f"expected a qubit's number, found {quoted(name)}")
    return number


@contextlib.contextmanager
def _expecting(source: Source, layout: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{source.place}: not readable as {layout}: {cause}") from None


def _inside(value: Any, *keys: str) -> dict[Any, Any]:
    """Past those of these wrappers that it has, in this order."""
    for key in keys:
        value = value.get(key, value) if isinstance(value, dict) else value
    return value if isinstance(value, dict) else {}


def _first_has(entries: Any, key: str) -> bool:
    return isinstance(entries, list) and any(key in _inside(entry) for entry in entries[:1])


def _best_fidelity(gates: Iterable[Any]) -> dict[str, Any]:
    given = (_inside(gate).get("fidelity") for gate in gates)
    numbers = [own for own in given if isinstance(own, int | float | Decimal)]
    return {"fidelity": max(numbers)} if numbers else {}


def _specs(source: Source, key: str) -> list[dict[str, Any]]:
    """Rigetti's fidelities for one coupler."""
    own = _inside(_inside(_inside(source.literal).get("specs"), "2Q").get(key))
    return [{"fidelity": own.get(name)} for name in ("fCZ", "fISWAP", "fXY", "fCPHASE")]


def is_properties(source: Source) -> bool:
    document = _inside(source.literal, "properties")
    return "qubits" in document and _first_has(document.get("gates"), "qubits")


def read_properties(source: Source) -> Reading:
    """IBM's `BackendProperties`. It gives a gate that failed its calibration an error of 1."""

    def named(parameters: Any) -> dict[str, Any]:
        return {entry["name"]: entry["value"] for entry in parameters}

    def works(values: dict[str, Any]) -> bool:
        is_failed = Decimal(values.get("gate_error") or 0) >= 1
        return bool(values.get("operational", True)) and not is_failed

    with _expecting(source, "IBM's properties"):
        document = _inside(source.literal, "properties")
        dead = [at for at, own in enumerate(document["qubits"]) if not works(named(own))]
        couplers = []
        for gate in (gate for gate in document["gates"] if len(gate["qubits"]) == 2):
            (u, v), values = map(qubit, gate["qubits"]), named(gate.get("parameters", []))
            couplers.append(Coupler(u, v, works(values), values))
        return device_reading(source, range(len(document["qubits"])), couplers, dead)


def is_staq(source: Source) -> bool:
    return _first_has(_inside(source.literal).get("couplings"), "control")


def read_staq(source: Source) -> Reading:
    with _expecting(source, "a staq device"):
        document = _inside(source.literal)
        couplers = [
            Coupler(
                qubit(link["control"]),
                qubit(link["target"]),
                link.get("fidelity") != 0,
                _best_fidelity([link]),
            )
            for link in document["couplings"]
        ]
        listed = document.get("qubits", [])
        size = qubit(document["n"]) if "n" in document else len(listed)
        size = size or 1 + max(max(u, v) for u, v, *_ in couplers)
        dead = [qubit(entry["id"]) for entry in listed if entry.get("fidelity") == 0]
        return device_reading(source, range(size), couplers, dead)


def _layers(source: Source) -> tuple[Any, Any]:
    """The qubits and the couplers, under quilc's keys or pyQuil's."""
    isa = _inside(source.literal, "isa")
    return isa.get("1Q", isa.get("qubits")), isa.get("2Q", isa.get("edges"))


def is_quil(source: Source) -> bool:
    couplers = _layers(source)[1]
    is_keyed = isinstance(couplers, dict) and all("-" in str(key) for key in couplers)
    return is_keyed and ("2Q" in _inside(source.literal, "isa") or bool(_layers(source)[0]))


def read_quil(source: Source) -> Reading:
    """A qubit that the ISA does not list is dead too."""

    def works(entry: Any) -> bool:
        return not entry or not (entry.get("dead") or entry.get("gates") == [])

    with _expecting(source, "a Quil ISA"):
        listed, links = _layers(source)
        couplers = []
        for key, entry in links.items():
            u, _, v = key.partition("-")
            measured = _best_fidelity([*(_inside(entry).get("gates") or ()), *_specs(source, key)])
            couplers.append(Coupler(qubit(u), qubit(v), works(entry), measured))
        qubits = {end for coupler in couplers for end in coupler[:2]} | {*map(qubit, listed or ())}
        alive = {qubit(key) for key, entry in (listed or {}).items() if works(entry)}
        return device_reading(source, sorted(qubits), couplers, qubits - alive if listed else ())


def _capabilities(source: Source) -> dict[Any, Any]:
    document = source.literal
    if isinstance(text := _inside(document).get("deviceCapabilities"), str):  # as GetDevice has it
        document = parse_json(text, f"{source.place}: deviceCapabilities")
    return _inside(document, "deviceCapabilities")


def is_braket(source: Source) -> bool:
    return "connectivityGraph" in _inside(_capabilities(source), "paradigm", "connectivity")


def read_braket(source: Source) -> Reading:
    """A device's capabilities, which list only what works."""
    with _expecting(source, "a Braket device"):
        paradigm = _inside(capabilities := _capabilities(source), "paradigm")
        connectivity = _inside(paradigm, "connectivity")
        gates = _inside(capabilities.get("standardized"), "twoQubitProperties")

        def coupler(u: int, v: int) -> Coupler:
            listed = _inside(gates.get(f"{u}-{v}")).get("twoQubitGateFidelity") or ()
            listed = [*listed, *_inside(gates.get(f"{v}-{u}")).get("twoQubitGateFidelity", ())]
            return Coupler(u, v, True, _best_fidelity(listed))

        lists = connectivity["connectivityGraph"]
        pairs: Iterable[tuple[int, int]] = [(qubit(u), qubit(v)) for u in lists for v in lists[u]]
        qubits: Sequence[int] = sorted({*map(qubit, lists), *itertools.chain(*pairs)})
        if connectivity.get("fullyConnected"):
            qubits = qubits or range(qubit(paradigm["qubitCount"]))
            source.caps.require(source.place, edges=len(qubits) * (len(qubits) - 1) // 2)
            pairs = itertools.combinations(qubits, 2)
        return device_reading(source, qubits, itertools.starmap(coupler, pairs))
