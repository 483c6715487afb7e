"""Google's device specification and calibration, as JSON or as a protocol buffer's text."""

from __future__ import annotations

import re
from decimal import Decimal
from typing import Any

from tokenswap.formats.graphs.couplers import Coupler, device_reading, expecting, first_has, inside
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import uncommented_lines
from tokenswap.problem.errors import quoted

_WORD = re.compile(r'"[^"\n]*"|[{}]|[\w.+-]+')
_METRIC = re.compile(r"two_qubit_(parallel_)?(?:(\w+?)_gate_)?\w*?(pauli|average)_error\w*")
_MARK = re.compile(r'(?m)^\W*(?:valid_qubits: *"|valid_targets *\{|metrics *\{)')


def _from_text(text: str) -> dict[str, Any]:
    """Every field is a list, since any may be repeated."""
    stack, words = [dict[str, Any]()], iter(_WORD.findall("\n".join(uncommented_lines(text))))
    for word in words:
        if word == "}":
            stack.pop()
        elif (value := next(words, "")) == "{":
            stack.append({})
            stack[-2].setdefault(word, []).append(stack[-1])
        else:
            stack[-1].setdefault(word, []).append(value.strip('"'))
    if len(stack) != 1:
        raise ValueError("a brace is not closed")
    return stack[0]


def _field(message: Any, name: str) -> list[Any]:
    """JSON spells its name in camel case too."""
    camel = re.sub(r"_(\w)", lambda letter: letter[1].upper(), name)
    value = message.get(name, message.get(camel, []))
    return value if isinstance(value, list) else [value]


def is_google(source: Source) -> bool:
    if not isinstance(document := source.literal, dict):
        return bool(_MARK.search(source.text[:20_000]))
    metrics = inside(document, "metrics").get("metrics", document.get("metrics"))
    return bool(_field(document, "valid_qubits")) or first_has(metrics, "targets")


def read_google(source: Source) -> Reading:
    with expecting(source, "Google's device specification or calibration"):
        document = source.literal if isinstance(source.literal, dict) else _from_text(source.text)
        if qubits := [*map(str, _field(document, "valid_qubits"))]:
            return device_reading(source, qubits, _specified(document))
        metrics = _field(inside(document, "metrics") or document, "metrics")
        names = {_qubit(name) for metric in metrics for name in _field(metric, "targets")}
        qubits = sorted(names, key=lambda name: [*map(int, name.split("_"))])
        return device_reading(source, qubits, _calibrated(metrics))


def _specified(document: Any) -> list[Coupler]:
    """Other orderings than the symmetric one are for measurements."""
    return [
        Coupler(*map(str, ids))  # type: ignore[arg-type]
        for own in _field(document, "valid_targets")
        if {*_field(own, "target_ordering")} & {"SYMMETRIC", 1}
        for ids in (_field(target, "ids") for target in _field(own, "targets"))
        if len(ids) == 2
    ]


def _qubit(name: str) -> str:
    if not (found := re.fullmatch(r"q?(-?\d{1,9}_-?\d{1,9})", name)):
        raise ValueError(f"expected a qubit such as 0_1, found {quoted(name)}")
    return found[1]


def _calibrated(metrics: list[Any]) -> list[Coupler]:
    """Of a gate's metrics, it prefers those taken in parallel, and then the Pauli error."""
    found: dict[tuple[str, str, str], tuple[tuple[bool, bool], Decimal]] = {}
    for metric in (metric for metric in metrics if len(_field(metric, "targets")) == 2):
        (u, v), name = sorted(map(_qubit, _field(metric, "targets"))), _field(metric, "name")[0]
        if (kind := _METRIC.fullmatch(name)) and "incoherent" not in name:
            error = Decimal(_field(_field(metric, "values")[0], "double_val")[0])
            key, rank = (u, v, kind[2] or ""), (not kind[1], kind[3] != "pauli")
            found[key] = min(found.get(key, (rank, error)), (rank, error))
    if not found:
        raise ValueError("it has no two-qubit errors")
    return [Coupler(u, v, e < 1, {"error": e}, gate) for (u, v, gate), (_, e) in found.items()]
