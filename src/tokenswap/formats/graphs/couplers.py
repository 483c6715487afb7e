"""A quantum device as a graph, from the gates on its couplers. What is dead is left out."""

from __future__ import annotations

import contextlib
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, NamedTuple

from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import Name, name_in
from tokenswap.problem.edge_data import plain_name
from tokenswap.problem.errors import InputError, quoted

# A compiler builds a swap from a gate of the first list if it can, or else of the second. It uses
# others, such as RZZ, only on a device that has none of these. A gate without a name may be any.
_SWAP_GATES = ("", "cx", "cnot", "cz", "ecr"), ("iswap", "xy", "sqrtiswap", "sycamore", "cphase")
_PLACEHOLDER = Decimal("0.5"), 1  # a fidelity and its standard error, which Rigetti gives for none


class Coupler(NamedTuple):
    """One gate between two qubits."""

    u: Name
    v: Name
    works: bool = True
    data: dict[str, Any] | None = None
    gate: str = ""
    is_placeholder: bool = False


def with_fidelity(u: Name, v: Name, gate: object, fidelity: Any, error: Any = None) -> Coupler:
    """`error` is that of the measurement."""
    is_placeholder = (fidelity, error) == _PLACEHOLDER
    is_measured = isinstance(fidelity, int | float | Decimal) and not is_placeholder
    data = {"fidelity": fidelity} if is_measured else None
    return Coupler(u, v, True, data, str(gate or ""), is_placeholder)


def _rank(coupler: Coupler) -> int:
    return next((at for at, own in enumerate(_SWAP_GATES) if plain_name(coupler.gate) in own), 2)


def _for_swaps(source: Source, couplers: list[Coupler]) -> tuple[Source, list[Coupler]]:
    """The gates that count: one that the user names, or else those that make swaps."""
    wanted, gates = source.wanted, {plain_name(coupler.gate) for coupler in couplers} - {""}
    name = re.sub("error|fidelity", "", plain_name((wanted and wanted.name) or ""))
    if wanted is not None and name in gates:
        named = [coupler for coupler in couplers if plain_name(coupler.gate) == name]
        return replace(source, wanted=replace(wanted, name=None)), named
    return source, [coupler for coupler in couplers if _rank(coupler) < 2] or couplers


def device_reading(
    source: Source, qubits: Sequence[Name], couplers: Iterable[Coupler], dead: Iterable[Name] = ()
) -> Reading:
    """A coupler works if a gate that counts does, in either direction."""
    source.caps.require(source.place, len(qubits))
    order, gone, listed = {q: at for at, q in enumerate(qubits)}, set(dead), list(couplers)
    for u, v, *_ in listed:
        for stranger in {u, v} - order.keys():
            raise InputError(f"{source.place}: the coupler {u}-{v} has no qubit {stranger}")
    if not order.keys() - gone:
        raise InputError(f"{source.place}: the device has no working qubit")

    def pair_of(coupler: Coupler) -> tuple[Name, Name]:
        u, v = sorted((coupler.u, coupler.v), key=order.__getitem__)
        return u, v

    live = {pair_of(own): list[Coupler]() for own in listed if gone.isdisjoint(own[:2])}
    source, counted = _for_swaps(source, listed)
    for coupler in (own for own in counted if own.works and pair_of(own) in live):
        live[pair_of(coupler)].append(coupler)
    chosen = {pair: _best_kind(own) for pair, own in live.items() if own}
    unmeasured = [pair for pair, own in chosen.items() if own[0].is_placeholder]
    are_dropped = source.wanted is not None
    fate = "left out" if are_dropped else "kept"
    dead_qubits = tuple(sorted(gone, key=order.__getitem__))
    notes = [
        *_note(source, "left out as dead", "qubit", [*map(str, dead_qubits)]),
        *_note(source, "left out as dead", "coupler", _named(p for p in live if not live[p])),
        *_note(source, f"{fate}, with a placeholder for a fidelity", "coupler", _named(unmeasured)),
    ]
    for pair in unmeasured * are_dropped:
        del chosen[pair]
    edges = ((*pair, coupler.data or {}) for pair, own in chosen.items() for coupler in own)
    alive = [qubit for qubit in order if qubit not in gone]
    reading = replace(source, is_device=True).reading(edges, alive, notes=notes)
    gates = sorted({coupler.gate for own in chosen.values() for coupler in own} - {""})
    account = reading.account + f", for {', '.join(gates)}" * bool(gates and reading.account)
    return replace(reading, dead=dead_qubits, account=account)


def _best_kind(gates: list[Coupler]) -> list[Coupler]:
    """Of one coupler's gates: the measured ones that a swap is likeliest built from."""
    by_kind = defaultdict(list)
    for gate in gates:
        by_kind[not gate.data, not gate.is_placeholder, _rank(gate)].append(gate)
    return by_kind[min(by_kind)]


def _named(pairs: Iterable[tuple[Name, Name]]) -> list[str]:
    return [f"{u}-{v}" for u, v in sorted(pairs)]


def _note(source: Source, what: str, kind: str, names: list[str]) -> list[str]:
    plural = "s" * (len(names) > 1)
    return [f"{source.place}: {what}: {kind}{plural} {', '.join(names)}"] * bool(names)


def qubit(name: object) -> int:
    if not isinstance(number := name_in(str(name)), int) or number < 0:
        raise ValueError(f"expected a qubit's number, found {quoted(name)}")
    return number


@contextlib.contextmanager
def expecting(source: Source, layout: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, AttributeError, ArithmeticError) as error:
        cause = f"{error} is missing" if isinstance(error, KeyError) else error
        raise InputError(f"{source.place}: not readable as {layout}: {cause}") from None


def inside(value: Any, *keys: str) -> dict[Any, Any]:
    """Past those of these wrappers that it has, in this order."""
    for key in keys:
        value = value.get(key, value) if isinstance(value, dict) else value
    return value if isinstance(value, dict) else {}


def first_has(entries: Any, key: str) -> bool:
    return isinstance(entries, list) and any(key in inside(entry) for entry in entries[:1])
