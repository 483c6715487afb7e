"""A model as a file for another solver."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from tokenswap.checker.encodings.depth import DepthModel
from tokenswap.checker.encodings.model import Model, Row, Spelling, TooLarge
from tokenswap.checker.encodings.model_cnf import Cnf, budget_cnf, dimacs
from tokenswap.engines.sat.backends.linear import budget_row, logic_rows
from tokenswap.engines.sat.formulations.table import FORMULATIONS, WITH_ROWS
from tokenswap.problem.documents import dump_json
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, json_name, parts_of
from tokenswap.problem.numbers import as_number
from tokenswap.problem.puzzle import Puzzle

DEPTH = "depth"  # as a formulation, whose budget counts layers
_MPS_FIELD, _MPS_DIGITS = 12, 7  # as in -1234567e-30
_MOST_MPS_NAMES = 10**7


@dataclass(frozen=True)
class _Export:
    model: Model
    unit: Fraction
    notes: list[str]

    def objective(self) -> list[tuple[int, Fraction]]:
        """In the user's costs. The last variable is fixed at 1 and carries the distance bound."""
        terms = [*self.model.detours, (self.model.count + 1, self.model.base)]
        return [(variable, price * self.unit) for variable, price in terms]

    def rows(self) -> Iterator[Row]:
        model, one = self.model, self.model.count + 1
        for terms, sense, bound in (*logic_rows(model), *model.rows, budget_row(model)):
            yield Row(terms, sense, bound) if terms else Row([(one, 1)], sense, bound + 1)
        yield Row([(one, 1)], "=", 1)


def export(
    instance: Instance, file_format: str, budget: int | Fraction, formulation: str = "layered"
) -> str:
    """A file that has a solution exactly when some schedule costs at most `budget`.

    The route model may have one in other cases too.
    """
    if formulation in WITH_ROWS and file_format not in ("lp", "mps"):
        raise InputError(f"the {formulation} model has rows that only the formats lp and mps hold")
    parts, model = parts_of(instance), exported_model(instance, budget, formulation)
    notes = [*model.legend(lambda ends: dump_json([json_name(parts.vertices[v]) for v in ends]))]
    aim = "depth" if formulation == DEPTH else "cost"
    notes[0] = f"token swapping within {aim} {as_number(budget)}; {notes[0]}"
    notes += [f"model = {formulation}", f"budget = {as_number(budget)}"]  # for `decode`
    writer = {"cnf": _cnf, "wcnf": _wcnf, "lp": _lp, "mps": _mps}[file_format]
    return "\n".join(writer(_Export(model, parts.unit, notes))) + "\n"


def exported_model(instance: Instance, budget: int | Fraction, formulation: str) -> Model:
    parts = parts_of(instance)
    if formulation == DEPTH:
        return _depth_model(parts.puzzle, math.floor(budget))
    return FORMULATIONS[formulation].exact(parts.puzzle)(math.floor(budget / parts.unit))


def _depth_model(puzzle: Puzzle, depth: int) -> Model:
    def legend(spelt: Spelling) -> Iterator[str]:
        yield "a true variable below is a swap, and the layers run in order"
        for layer, variables in enumerate(own.swaps, 1):
            for variable, edge in zip(variables, puzzle.edges, strict=True):
                yield f"{variable}: layer {layer}, edge {spelt(edge)}"

    if depth < 0:
        raise InputError(f"budget: expected a depth, zero or more, found {depth}")
    own = DepthModel(puzzle, depth)
    return Model(0, 0, own.schedule, legend, own.cnf.count, own.cnf.take())


def _cnf(source: _Export) -> Iterator[str]:
    yield from (f"c {note}" for note in source.notes)
    yield dimacs(budget_cnf(source.model)).rstrip()


def _wcnf(source: _Export) -> Iterator[str]:
    cnf: Cnf = budget_cnf(source.model)
    one = cnf.new()
    hard = [clause or [-one] for clause in cnf.clauses] + [[one]]
    *detours, (_, base) = source.objective()
    soft = [(variable, price) for variable, price in [*detours, (one, base)] if price]
    factor = math.lcm(*(price.denominator for _, price in soft))
    top = int(sum(price for _, price in soft) * factor) + 1
    yield f"c the optimum is the cost times {factor}"
    yield from (f"c {note}" for note in source.notes)
    yield f"p wcnf {cnf.count} {len(hard) + len(soft)} {top}"
    yield from (" ".join(map(str, [top, *clause, 0])) for clause in hard)
    yield from (f"{price * factor} {-variable} 0" for variable, price in soft)


def _lp(source: _Export) -> Iterator[str]:
    def lines(terms: Sequence[tuple[int, int | Fraction]]) -> str:
        words = [f"{as_number(k):+} x{v}" for v, k in terms]
        return "\n  ".join(" ".join(words[at : at + 8]) for at in range(0, len(words), 8))

    yield from (f"\\ {note[:200]}" for note in source.notes)
    yield f"Minimize\n cost: {lines(source.objective())}\nSubject To"
    for number, (terms, sense, bound) in enumerate(source.rows()):
        yield f" r{number}: {lines(terms)} {sense} {bound}"
    yield "Binary"
    yield from (f" x{v}" for v in range(1, source.model.count + 2) if v not in source.model.reals)
    yield "End"


def _mps(source: _Export) -> Iterator[str]:
    """Fields sit in the columns of fixed MPS, and hold no blanks, so free readers agree."""

    def card(kind: str, first: str, second: str = "", value: object = "") -> str:
        return f" {kind:<2} {first:<8}  {second:<8}  {value!s:>12}".rstrip()

    rows, columns = _fitted_to_fields(source)
    yield from (f"* {note[:76]}" for note in source.notes)
    yield "NAME          swaps\nROWS"
    yield card("N", "cost")
    yield from (
        card({"<=": "L", "=": "E", ">=": "G"}[r.sense], f"r{n}") for n, r in enumerate(rows)
    )
    yield "COLUMNS\n    MARKER    'MARKER'                 'INTORG'"
    binary, reals = sorted(columns.keys() - source.model.reals), sorted(source.model.reals)
    yield from (card("", f"x{v}", *entry) for v in binary for entry in columns[v])
    yield "    MARKER    'MARKER'                 'INTEND'"
    yield from (card("", f"x{v}", *entry) for v in reals for entry in columns[v])
    yield "RHS"
    yield from (card("", "rhs", f"r{n}", row.bound) for n, row in enumerate(rows) if row.bound)
    yield "BOUNDS"
    yield from (card("UP", "bound", f"x{variable}", 1) for variable in binary)
    yield "ENDATA"


def _fitted_to_fields(source: _Export) -> tuple[list[Row], dict[int, list[tuple[str, str]]]]:
    """The rows, and each variable's entries.

    A number too long for its field is not rounded. It is cut into parts that add up to it,
    and each further part goes to a copy of its variable.
    """
    rows, one = list(source.rows()), source.model.count + 1
    terms: list[tuple[str, int, int | Fraction]] = [("cost", *term) for term in source.objective()]
    for number, row in enumerate(rows):
        terms += [(f"r{number}", *term) for term in row.terms]
        if len(str(row.bound)) > _MPS_FIELD:
            terms.append((f"r{number}", one, -row.bound))
            rows[number] = row._replace(bound=0)
    columns: dict[int, list[tuple[str, str]]] = {}
    copies: dict[tuple[int, int], int] = {}
    used: Counter[tuple[str, int]] = Counter()
    for name, variable, coefficient in terms:
        for part in _parts(coefficient):
            column = variable
            if rank := used[name, variable]:
                if (variable, rank) not in copies:
                    copies[variable, rank] = one + 1 + len(copies)
                    columns[variable].append((f"r{len(rows)}", "1"))
                    columns[copies[variable, rank]] = [(f"r{len(rows)}", "-1")]
                    rows.append(Row([], "=", 0))
                column = copies[variable, rank]
            used[name, variable] += 1
            columns.setdefault(column, []).append((name, part))
    if max(len(rows), one + len(copies)) >= _MOST_MPS_NAMES:
        raise TooLarge("too many rows for the names of an MPS file; use --format lp")
    return rows, columns


def _parts(number: int | Fraction) -> list[str]:
    if len(text := str(as_number(number))) <= _MPS_FIELD:
        return [text]
    is_negative, digits, exponent = Decimal(text).as_tuple()
    parts = []
    for first in range(0, len(digits), _MPS_DIGITS):
        part = "".join(map(str, digits[first : first + _MPS_DIGITS]))
        power = int(exponent) + len(digits) - first - len(part)
        parts += [f"{'-' * is_negative}{int(part)}e{power}"] * bool(int(part))
    return parts
