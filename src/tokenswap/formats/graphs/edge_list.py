"""Two vertices a row, perhaps behind a column of row numbers."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import Any

from tokenswap.formats.graphs.source import NO_EDGE_WEIGHTS, ListedEdge, Reading, Source
from tokenswap.formats.graphs.titles import commented_header, telling_comment, with_units
from tokenswap.formats.literals import parse_literal
from tokenswap.formats.rows import MISSING_VALUES, TextRow, ignored_columns, name_in, split_header
from tokenswap.problem.edge_data import Title
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.measures import measure_of

_COLUMNS = {
    **dict.fromkeys(("u", "source", "src", "from", "tail", "control", "start", "a"), "u"),
    **dict.fromkeys(("v", "target", "dst", "dest", "destination", "to", "head", "end", "b"), "v"),
    **{
        f"{word}{end}": role
        for word in ("node", "vertex", "qubit", "v")
        for end, role in ("1u", "2v", "au", "bv")
    },
    "weight": "weight",
}
_INDEX_TITLES = ("", "index", "idx", "id", "row", "no", "unnamed: 0")
_MOST_DATA = 10_000  # characters, of one edge
_DATA = re.compile(r"\{|[-+]?\.?\d")


def names_both_ends(cells: list[str]) -> bool:
    """Whether these are the titles of an edge list."""
    return {"u", "v"} <= {_COLUMNS.get(re.sub(r"[\W_]+", "", cell).lower()) for cell in cells}


def read_edge_list(source: Source) -> Reading:
    notes: list[str] = []
    columns, rows = split_header(source.rows, _COLUMNS, source.place, notes)
    if columns is None and names_both_ends(header := commented_header(source, rows[0])):
        columns, _ = split_header([TextRow(0, header), *rows], _COLUMNS, source.place, notes)
    if columns is None and _index_header(source.rows) is not None and not source.is_named:
        read_indexed(source)  # its faults say more
        raise InputError(f"{source.place}: the header marks the first column as row numbers")
    if all(":" in row.cells[0] for row in rows) and not source.is_named:
        for line, cells in rows:  # as in `0: 1`, where the colon parts two vertices
            if re.fullmatch(r".*:(?: .*)?", cells[0]):
                raise source.error(line, f"expected two vertices, found {quoted(cells[0])}")
    return _edges(source, columns, rows, notes, skipped=0)


def read_indexed(source: Source) -> Reading:
    """As pandas and R write a table. Without their header, the rows must be numbered in order."""
    rows, place, notes = source.rows, source.place, list[str]()
    if (marked := _index_header(rows)) is not None:
        top = marked + 1
    else:
        top = next((at for at, row in enumerate(rows[:10]) if row.cells[0] in ("0", "1")), 0)
        first = int(rows[top].cells[0] == "1")
        is_run = all(name_in(row.cells[0]) == at for at, row in enumerate(rows[top:], first))
        is_table = len({len(row.cells) for row in rows[top:]}) == 1
        if not (is_run and is_table) and not source.is_named:
            raise InputError(f"{place}: the first column does not number the rows")
    body = [TextRow(line, cells[1:]) for line, cells in rows[top:]]
    if short := next((row for row in body if not row.cells), None):
        raise InputError(f"{place}, line {short.line}: a row number, and no edge after it")
    columns = None
    if top and body:
        line, titles = rows[top - 1]
        header = TextRow(line, titles[len(titles) > len(body[0].cells) :])
        if header.cells:
            columns, _ = split_header([header, *body], _COLUMNS, place, [])
    notes.append(f"{place}: column 1 is read as row numbers, and ignored")
    reading = _edges(source, columns, body, notes, skipped=1)
    if marked is None and not source.is_named and len(set(map(type, reading.graph))) > 1:
        raise InputError(f"{place}: the second and third columns are of different kinds")
    return reading


def _index_header(rows: list[TextRow]) -> int | None:
    for at, (_, cells) in enumerate(rows[:10]):
        if len(cells) > 2 and cells[0].lower() in _INDEX_TITLES:
            is_vertex = cells[0] and any(cells[0] in row.cells for row in rows[at + 1 :])
            return None if is_vertex else at
    return None


def _edges(
    source: Source,
    columns: dict[str, int] | None,
    rows: list[TextRow],
    notes: list[str],
    skipped: int,
) -> Reading:
    ends = [columns["u"], columns["v"]] if columns and {"u", "v"} <= set(columns) else [0, 1]
    takes_any_column = columns is not None or source.is_named or bool(skipped or source.wanted)
    edges, width = list[ListedEdge](), 0
    data_in = _data_reader(source, rows, ends, skipped) if source.wanted and rows else None
    for line, cells in rows:
        extra = cells[2:]
        is_data = not extra or extra[0][:1] == "{" or (len(extra) == 1 and _DATA.match(extra[0]))
        if (
            len(cells) <= max(ends)
            or any(cells[end][:1] in ("", "{") or cells[end] == ":" for end in ends)
            or not (is_data or takes_any_column)
        ):
            raise source.error(line, f"expected two vertices, found {quoted(' '.join(cells))}")
        u, v = (name_in(cells[end]) for end in ends)
        for name in {u, v} & MISSING_VALUES:
            raise source.error(line, f"{quoted(name)} is a missing value, not a vertex")
        width = max(width, len(cells) - (cells[-1] == "{}"))
        edges.append((u, v, data_in(line, cells)) if data_in else (u, v))
    if not edges:
        raise InputError(f"{source.place}: a header, and no rows below it")
    others = [column + skipped for column in range(width) if column not in ends]
    if others and not source.wanted:
        notes.append(f"{source.place}: {ignored_columns(others)}; {NO_EDGE_WEIGHTS}")
    return source.reading(edges, notes=notes, line=rows[0].line)


def _data_reader(
    source: Source, rows: list[TextRow], ends: list[int], skipped: int
) -> Callable[[int, list[str]], dict[Any, Any]]:
    """A row's other cells by their titles or numbers, or its dictionary as NetworkX writes it."""
    lines, width = source.text.split("\n"), max(len(row.cells) for row in rows)
    above = [row.cells for row in source.rows if row.line < rows[0].line]
    header = with_units(above[-1], width + skipped) if above and len(above[-1]) >= width else []
    header = header or commented_header(source, rows[0])
    titles = dict(enumerate(header[skipped * (len(header) > width) :]))
    if width == 3 and (comment := telling_comment(source, rows[0].line)):
        (own,) = {0, 1, 2} - set(ends) if max(ends) < 3 else (2,)
        if titles.get(own, "") not in comment and measure_of(comment).places:
            titles[own] += f" ({comment})"  # it may be the only place that gives the unit
        elif measure_of(titles.get(own)).is_fidelity is None:
            titles[own] = comment
    for at, title in titles.items():
        titles[at] = numbered = Title(title)
        numbered.column = at + skipped + 1

    def data_in(line: int, cells: list[str]) -> dict[Any, Any]:
        if found := re.search(r"\{.*\}", lines[line - 1][:_MOST_DATA]):
            data = parse_literal(found[0], f"{source.place}, line {line}", _MOST_DATA)
            if isinstance(data, dict):
                return data
        others = ((at, cell) for at, cell in enumerate(cells) if at not in ends and cell)
        return {titles.get(at) or at + skipped + 1: cell for at, cell in others}

    return data_in
