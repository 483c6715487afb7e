"""Choose edge costs or error rates from whatever data a graph's edges carry."""

from __future__ import annotations

import re
import warnings
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from tokenswap.problem.edge_costs import checked_cost, checked_rate
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.measures import Measure, measure_named, measure_of
from tokenswap.problem.numbers import Number, as_number, exact
from tokenswap.problem.options import RATES_AS, checked_choice

Pair = tuple[Hashable, Hashable]
Cell = tuple[str, Any]  # a place, and what is given there
DECIMAL_MARKS = {"point": ".", "comma": ","}
_USUAL = {
    "edge_costs": ("cost", "edgecost", "weight", "length", "len", "distance", "value"),
    "error_rates": ("error", "errorrate", "gateerror", "infidelity", "fidelity"),
}
_MOST_USUAL_ERROR = Fraction(1, 4)  # for the median; no device that is worth routing on has more
_HOW = f"--rates-as {', '.join(RATES_AS[:-1])} or {RATES_AS[-1]}"


class Title(str):
    """Of a table's column, which also has a number."""

    column = 0


class EdgeValues(NamedTuple):
    """`account` says where the values came from. It `is_literal` if they were taken as they are."""

    values: dict[Pair, Number]
    account: str
    is_literal: bool


def _as_given(cells: list[Cell]) -> list[Any]:
    return [given for _, given in cells]


@dataclass(frozen=True)
class Wanted:
    """`key` is the instance's, and `name` that of a column or an attribute.

    `rates_as` and `decimal` are the user's word on how to read it.
    """

    key: str
    name: str | None
    rates_as: str | None = None
    decimal: str | None = None

    def among(
        self,
        edges: Iterable[tuple[Hashable, Hashable, Mapping[Any, Any]]],
        place: str,
        note: Callable[[str], None] = warnings.warn,
        numbers: Callable[[list[Cell]], Sequence[Any]] = _as_given,
        *,
        is_trusted: bool = True,
    ) -> EdgeValues:
        """An edge that is listed twice gets its lower value. One that always fails is left out.

        Unless it `is_trusted`, a column is refused if its values are unlike those of any device.
        """
        edges = list(edges)
        names = list(dict.fromkeys(name for *_, data in edges for name in data))
        name = self._chosen(names, place) if edges else None
        cells = [(f"{place}: the edge {quoted(u)} {quoted(v)}", d.get(name)) for u, v, d in edges]
        for where in (where for where, given in cells if given is None):
            raise InputError(f"{where} has no {_described(name)}")
        given, how, is_literal = zip(cells, numbers(cells), strict=True), "edge costs", True
        if self.key == "edge_costs":
            found = [checked_cost(number, where) for (where, _), number in given]
        else:
            measure = measure_named(self.rates_as) if self.rates_as else measure_of(name)
            doubted = None if is_trusted or self.rates_as else f"{place}: {_described(name)}"
            found, how = _rates(list(given), measure, doubted), str(measure)
            is_literal = bool(self.rates_as) or measure == Measure(is_fidelity=False)
        values = self._by_edge([edge[:2] for edge in edges], found, place, note)
        least, most = min(values.values(), default=0), max(values.values(), default=0)
        account = f"{_described(name)} is read as {how}"
        return EdgeValues(
            values, f"{account}: {self.key.replace('_', ' ')} from {least} to {most}", is_literal
        )

    def _by_edge(
        self,
        pairs: list[Pair],
        found: list[int | Fraction],
        place: str,
        note: Callable[[str], None],
    ) -> dict[Pair, Number]:
        values, is_repeated = dict[Pair, int | Fraction](), False
        for (u, v), value in zip(pairs, found, strict=True):
            pair = (v, u) if (v, u) in values else (u, v)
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
        plain = {str(name.column): name for name in names if isinstance(name, Title)}
        plain |= {plain_name(name): name for name in reversed(names)}
        for usual in _USUAL[self.key] if self.name is None else [plain_name(self.name)]:
            if usual in plain:
                return plain[usual]
        rates = [name for name in names if measure_of(name).is_fidelity is not None]
        for only in (names, rates * (self.key == "error_rates")):
            if self.name is None and len(only) == 1:
                return only[0]
        found = ", ".join(map(_described, names[:20]))
        if self.name is None and names:
            raise InputError(f"{self.key}: name the one to take from {place}, of {found}")
        what = "values" if self.name is None else quoted(self.name)
        hint = f", only {found}" * bool(names)
        raise InputError(f"{self.key}: the edges of {place} have no {what}{hint}")


def _rates(
    given: list[tuple[Cell, Any]], measure: Measure, doubted: str | None
) -> list[int | Fraction]:
    """A cell with a percent sign has been scaled already."""
    rates = [
        measure.as_error(exact(number, where), has_unit="%" in str(text))
        for (where, text), number in given
    ]
    live = sorted(rate for rate in rates if rate != 1)
    if doubted and live and not 0 <= (usual := live[(len(live) - 1) // 2]) <= _MOST_USUAL_ERROR:
        raise InputError(
            f"{doubted}, read as {measure}, gives a median error rate of {as_number(usual)}, "
            f"which is unlikely; say how to read it, with {_HOW}"
        )
    places = (where for (where, _), _ in given)
    return [
        1 if rate == 1 else checked_rate(as_number(rate), where)
        for rate, where in zip(rates, places, strict=True)
    ]


def plain_name(name: object) -> str:
    return re.sub(r"[\W_]+", "", str(name)).lower()


def _described(name: object) -> str:
    return f"column {name}" if isinstance(name, int) else quoted(str(name))


def wanted_values(
    edge_costs: object, error_rates: object, rates_as: object = None, decimal: object = None
) -> Wanted | None:
    given = {"edge_costs": edge_costs, "error_rates": error_rates}
    given = {key: name for key, name in given.items() if name is not None and name is not False}
    if len(given) > 1:
        raise InputError("edge_costs: error rates set the costs, so give only one of the two")
    if rates_as is not None and "error_rates" not in given:
        raise InputError("rates_as: it says how to read the error rates, so ask for those too")
    how = None if rates_as is None else checked_choice("rates_as", rates_as, RATES_AS)
    mark = None
    if decimal is not None:
        mark = DECIMAL_MARKS[checked_choice("decimal", decimal, [*DECIMAL_MARKS])]
    for key, name in given.items():
        if not isinstance(name, str | bool):
            raise InputError(f"{key}: expected a name, or true, found {quoted(name)}")
        return Wanted(key, name if isinstance(name, str) else None, how, mark)
    if mark is not None:
        raise InputError(
            "decimal: it is for a file's edge costs or error rates, so ask for those too"
        )
    return None
