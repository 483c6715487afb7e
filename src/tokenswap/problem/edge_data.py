"""Choose edge costs or error rates from whatever data a graph's edges carry."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tokenswap.problem.edge_costs import checked_cost, checked_rate
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.numbers import Number, as_number, exact

Pair = tuple[Hashable, Hashable]
Cell = tuple[str, Any]  # a place, and what is given there
_USUAL = {
    "edge_costs": ("cost", "edgecost", "weight", "length", "len", "distance", "value"),
    "error_rates": ("error", "errorrate", "gateerror", "infidelity", "fidelity"),
}


def _as_given(cells: list[Cell]) -> list[Any]:
    return [given for _, given in cells]


@dataclass(frozen=True)
class Wanted:
    """`key` is the instance's, and `name` that of a column or an attribute."""

    key: str
    name: str | None

    def among(
        self,
        edges: Iterable[tuple[Hashable, Hashable, Mapping[Any, Any]]],
        place: str,
        note: Callable[[str], None] = warnings.warn,
        numbers: Callable[[list[Cell]], Sequence[Any]] = _as_given,
    ) -> dict[Pair, Number]:
        """An edge that is listed twice gets its lower value. One that always fails is left out."""
        edges = list(edges)
        names = list(dict.fromkeys(name for *_, data in edges for name in data))
        name = self._chosen(names, place) if edges else None
        cells = [(f"{place}: the edge {quoted(u)} {quoted(v)}", d.get(name)) for u, v, d in edges]
        for where in (where for where, given in cells if given is None):
            raise InputError(f"{where} has no {_described(name)}")
        values, is_repeated = dict[Pair, int | Fraction](), False
        for (u, v, _), (where, _), number in zip(edges, cells, numbers(cells), strict=True):
            pair, value = (v, u) if (v, u) in values else (u, v), self._value(number, name, where)
            is_repeated |= values.setdefault(pair, value) != value
            values[pair] = min(values[pair], value)
        dead = [pair for pair, value in values.items() if value == 1 and self.key == "error_rates"]
        if is_repeated:
            note(f"{place}: an edge with several values gets the best")
        if dead:
            listed = ", ".join(f"{quoted(u)}-{quoted(v)}" for u, v in dead[:20])
            note(f"{place}: left out, with an error rate of 1: {listed}")
        for pair in dead:
            del values[pair]
        return {pair: as_number(value) for pair, value in values.items()}

    def _chosen(self, names: list[Any], place: str) -> Any:
        """By the name that was given, or else by a usual one, or else the only one."""
        if self.name in names:
            return self.name
        plain = {_plain(name): name for name in reversed(names)}
        for usual in _USUAL[self.key] if self.name is None else [_plain(self.name)]:
            if usual in plain:
                return plain[usual]
        if self.name is None and len(names) == 1:
            return names[0]
        found = ", ".join(map(_described, names[:20]))
        if self.name is None and names:
            raise InputError(f"{self.key}: name the one to take from {place}, of {found}")
        what = "values" if self.name is None else quoted(self.name)
        hint = f", only {found}" * bool(names)
        raise InputError(f"{self.key}: the edges of {place} have no {what}{hint}")

    def _value(self, number: object, name: Any, place: str) -> int | Fraction:
        if self.key == "edge_costs":
            return checked_cost(number, place)
        rate = exact(number, place)
        if "fidelity" in _plain(name).replace("infidelity", "") and 0 <= rate <= 1:
            rate = 1 - rate
        return 1 if rate == 1 else checked_rate(as_number(rate), place)


def _plain(name: object) -> str:
    return re.sub(r"[\W_]+", "", str(name)).lower()


def _described(name: object) -> str:
    return f"column {name}" if isinstance(name, int) else quoted(name)


def wanted_values(edge_costs: object, error_rates: object) -> Wanted | None:
    given = {"edge_costs": edge_costs, "error_rates": error_rates}
    given = {key: name for key, name in given.items() if name is not None and name is not False}
    if len(given) > 1:
        raise InputError("edge_costs: error rates set the costs, so give only one of the two")
    for key, name in given.items():
        if not isinstance(name, str | bool):
            raise InputError(f"{key}: expected a name, or true, found {quoted(name)}")
        return Wanted(key, name if isinstance(name, str) else None)
    return None
