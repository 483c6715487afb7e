"""IBM's calibration table: a row a qubit, with its couplers' errors together in one cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction

from tokenswap.formats.graphs.couplers import Coupler, device_reading
from tokenswap.formats.graphs.source import Reading, Source
from tokenswap.formats.rows import name_in, uncommented_lines
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.measures import measure_named, measure_of

_GATE_ERROR = re.compile(r"(?<![a-z])(cnot|cx|ecr|cz|rzz)[ _]error", re.IGNORECASE)
_OWN_COLUMN = re.compile(r"""(?i)(?:^|[,;\t|"])\s*+(?:qubit\s*+(?:$|[,;\t|"])|t1(?![a-z\d]))""")
# cx0_1: 2.6e-02 in old files, 0_1:0.026 in later ones, and 1:0.026 in the row of qubit 0.
_ENTRY = re.compile(
    r"[\s,;]*+(?:[a-z]*+(\d{1,9})[_-])?(\d{1,9})\s*+:\s*+"
    r"(?:(\d++(?:[.,]\d++(?![\d_]*+\s*+:))?(?:e[-+]?\d{1,4})?)|undefined|null|nan)[\s,;]*+",
    re.IGNORECASE,
)
_YES = ("", "true", "yes", "1", "wahr", "vrai", "verdadero", "vero", "waar", "verdadeiro")
_NO = ("false", "no", "0", "falsch", "faux", "falso", "onwaar")  # as spreadsheets translate it


def is_calibration(source: Source) -> bool:
    if source.text.lstrip().startswith(("{", "[")):
        return False
    top = [line for line in uncommented_lines(source.text[:20_000]) if line.strip()][:10]
    return any(_GATE_ERROR.search(line) and _OWN_COLUMN.search(line) for line in top)


def read_calibration(source: Source) -> Reading:
    """An error of 1 marks a dead coupler. Gate times have the same form, and are not read."""
    rows = source.rows
    tops = [at for at, row in enumerate(rows[:10]) if any(map(_GATE_ERROR.search, row.cells))]
    if not (tops := [at for at in tops if len(rows[at].cells) > 1]):
        raise InputError(f"{source.place}: expected a column such as 'CNOT error' or 'CZ error'")
    header = rows[tops[0]].cells
    titles = [title.lower() for title in header]
    errors = [at for at, title in enumerate(titles) if _GATE_ERROR.search(title)]
    own = titles.index("qubit") if "qubit" in titles else 0
    qubits, dead, couplers = list[int](), list[int](), list[Coupler]()
    for line, cells in (row for row in rows[tops[0] + 1 :] if row.cells != header):
        if len(cells) > len(titles):
            raise source.error(line, "more cells than the header has")
        cell = dict(enumerate(cells))
        # Some of IBM's files leave the first qubit's number out.
        name = name_in(cell.get(own, "").lstrip("Qq") or ("" if qubits else "0"))
        if not isinstance(name, int) or name < 0:
            raise source.error(line, f"expected a qubit's number, found {quoted(cell.get(own))}")
        qubits.append(name)
        state = cell.get(titles.index("operational"), "") if "operational" in titles else ""
        if state.lower() not in (*_YES, *_NO):
            raise source.error(line, f"'Operational' is true or false, not {quoted(state)}")
        dead += [name] * (state.lower() in _NO)
        for column in errors:
            couplers += _couplers(source, line, name, cell.get(column, ""), header[column])
    if len(set(qubits)) < len(qubits):
        raise InputError(f"{source.place}: a qubit has two rows")
    if not couplers:
        raise InputError(f"{source.place}: no coupler is listed under {quoted(header[errors[0]])}")
    return device_reading(source, sorted(qubits), couplers, dead)


def _couplers(source: Source, line: int, own: int, cell: str, title: str) -> Iterator[Coupler]:
    at, gate, rates_as = 0, _GATE_ERROR.findall(title)[0], source.wanted and source.wanted.rates_as
    measure = measure_named(rates_as) if rates_as else measure_of(title)
    key = "error" + {0: "", 2: " (%)"}.get(measure.places, f" (1e-{measure.places})")
    while at < len(cell):
        if not (entry := _ENTRY.match(cell, at)):
            raise source.error(line, f"expected couplers such as 0_1:0.02, found {quoted(cell)}")
        at, value = entry.end(), Decimal((entry[3] or "0").replace(",", "."))
        error = measure.as_error(Fraction(value), has_unit=False) if entry[3] else 0
        if error > 1:
            raise source.error(
                line, f"an error of {value}; for percent, add (%) to {quoted(title)}"
            )
        ends = own if entry[1] is None else int(entry[1]), int(entry[2])
        yield Coupler(*ends, error < 1, {key: value} if entry[3] else None, gate)
