"""Tokens and their weights, given inline or in a file."""

from __future__ import annotations

import os
import re
import warnings
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from typing import Any

from tokenswap.formats.boards import Shape
from tokenswap.formats.cycles import cycles_in
from tokenswap.formats.inline import items_in, pairs_in
from tokenswap.formats.literals import name_of
from tokenswap.formats.rows import (
    Name,
    ignored_columns,
    name_in,
    numbers_in,
    rows_of,
    split_header,
)
from tokenswap.problem.documents import parse_json
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.files import PathLike, is_file, label, read_text

Token = Name | None
Placing = dict[Name, Token] | list[Token]
_ROLES = ("vertex", "start", "target", "weight")
_COLUMNS = {
    **dict.fromkeys(("vertex", "vertices", "node", "qubit", "position"), "vertex"),
    **dict.fromkeys(("start", "initial", "token", "colour", "color"), "start"),
    **dict.fromkeys(("target", "final", "goal", "end"), "target"),
    **dict.fromkeys(("weight", "weights"), "weight"),
}
_BLANKS = ("", "-", "_", "null", "none", "n/a", "nan")


@dataclass(frozen=True)
class Tokens:
    """One way to understand the tokens, before they meet a graph."""

    start: Placing
    target: Placing | None = None
    weights: dict[Token, Decimal] | list[Decimal] | None = None
    are_cycles: bool = False  # so a vertex that `start` leaves out keeps its own token
    table: str | None = None  # the file, if it has a row a vertex
    boards: tuple[tuple[str, Shape], ...] = ()  # the places that are read as boards
    notes: tuple[str, ...] = ()


def token_readings(
    start: PathLike,
    target: PathLike | None,
    weights: PathLike | None,
    *,
    cycles: bool,
    encoding: str | None,
) -> list[Tokens]:
    """Each argument is inline text or a file's name. The likelier reading comes first."""
    text, place, from_file = _text(start, "start", encoding)
    if cycles and target is not None:
        raise InputError("target: cycles already say where each token goes")
    readings, faults = [], []
    may_be_cycles = target is None and text.lstrip().startswith("(") and "=" not in text
    must_be_cycles = cycles or (may_be_cycles and ")(" in text)
    for are_cycles in [True] if must_be_cycles else [False, True][: 1 + may_be_cycles]:
        try:
            if are_cycles:
                readings.append(Tokens(dict(cycles_in(text, place)), are_cycles=True))
            else:
                readings += _placings(text, place, from_file)
        except InputError as fault:
            faults.append(fault)
    if not readings:
        raise faults[-1]
    if target is not None:
        targets = _placings(*_text(target, "target", encoding))
        readings = [
            replace(
                tokens, target=given.start if given.target is None else given.target,
                boards=tokens.boards + given.boards, notes=tokens.notes + given.notes,
            )
            for tokens in readings
            for given in targets
        ]  # fmt: skip
    if weights is not None:
        weighed = _weights(*_text(weights, "weights", encoding))
        readings = [replace(tokens, weights=weighed) for tokens in readings]
    return readings


def _text(argument: PathLike, option: str, encoding: str | None) -> tuple[str, str, bool]:
    """The argument or its file's content, what to call that in a message, and if it is a file."""
    if not isinstance(argument, str | os.PathLike):
        raise InputError(f"{option}: expected text or a file's name, found {quoted(argument)}")
    if is_file(argument):
        return read_text(argument, encoding), label(argument), True
    if not isinstance(argument, str) or re.fullmatch(
        r"[^,=]+\.(csv|tsv|txt|json)", argument, re.IGNORECASE
    ):
        raise InputError(f"{option}: no such file as {argument}")
    return argument, option, False


def _token(cell: str) -> Token:
    return None if cell.lower() in _BLANKS else name_in(cell)


def _is_table(text: str) -> bool:
    """Of a file. The others hold what could be typed inline."""
    body = text.strip()
    if body.startswith("("):  # a table's first vertex may be a tuple
        return "\n" in body and not re.fullmatch(r"(\([^()]*\)\s*)+", body.replace(") (", ")x("))
    return not body.startswith(("[", "{")) and ("\n" in body or "=" not in body)


def _json(text: str, place: str) -> Any:
    """None where the text is not strict JSON, and is left to the looser inline syntax."""
    try:
        return parse_json(text, place) if text.lstrip().startswith(("[", "{")) else None
    except InputError:
        return None


def _placings(text: str, place: str, from_file: bool) -> list[Tokens]:
    """Rows without a header may be a board, which counts only on the grid of its shape."""
    board = _board(text, place, from_file)
    try:
        return [*filter(None, [board]), _placing(text, place, from_file)]
    except InputError as fault:
        if board is None:
            raise
        return [replace(board, boards=((f"{fault}; or else {place}", board.boards[0][1]),))]


def _board(text: str, place: str, from_file: bool) -> Tokens | None:
    if from_file and _is_table(text):
        cells = [row.cells for row in rows_of(text, place)]
        if any(sum(cell.lower() in _COLUMNS for cell in row) > 1 for row in cells[:10]):
            return None
        width = max(map(len, cells)) * bool(re.search(r"[,;\t]", text))  # empty cells are blanks
        rows = [[*map(_token, row), *[None] * (width - len(row))] for row in cells]
    elif isinstance(value := _json(text, place), list) and {*map(type, value)} == {list}:
        rows = [[_json_token(entry, place) for entry in row] for row in value]
    else:
        return None
    if len({*map(len, rows)}) > 1 or min(shape := (len(rows), len(rows[0]))) < 2:
        return None
    note = f"{place}: read as the rows of a board" + "; for a table, give it a header" * from_file
    return Tokens([token for row in rows for token in row], boards=((place, shape),), notes=(note,))


def _json_token(value: Any, place: str) -> Token:
    return None if value is None else _token(str(name_of(value, place)))


def _placing(text: str, place: str, from_file: bool) -> Tokens:
    token = partial(_json_token, place=place)
    if from_file and _is_table(text):
        return _table(text, place)
    value = _json(text, place)
    if isinstance(value, list):
        is_wrapped = len(value) == 1 and isinstance(value[0], list)
        return Tokens([token(entry) for entry in (value[0] if is_wrapped else value)])
    if isinstance(value, dict):
        return Tokens({name_in(vertex): token(entry) for vertex, entry in value.items()})
    if (pairs := pairs_in(items := items_in(text, place), place)) is None:
        return Tokens([_token(item) for item in items])
    return Tokens({name_in(vertex): _token(colour) for vertex, colour in pairs.items()})


def _table(text: str, place: str) -> Tokens:
    rows = rows_of(text, place)
    has_index = len(rows[0].cells) > 2 and not rows[0].cells[0]
    is_header = sum(cell.lower() in _COLUMNS for cell in rows[0].cells) > 1
    if (len(rows) == 1 and not is_header) or all(
        len(row.cells) == 1 for row in rows
    ):  # a list, across or down
        cells = [cell for row in rows for cell in row.cells]
        return Tokens([_token(cell) for cell in cells[cells[0].lower() in _COLUMNS :]])
    columns, rows = split_header(rows, _COLUMNS, place, notes := list[str]())
    has_header = columns is not None
    width = max((len(row.cells) for row in rows), default=0)
    if columns is None and width > len(_ROLES):
        raise InputError(f"{place}: {width} columns and no header; expected {', '.join(_ROLES)}")
    if columns is None and has_index:
        notes.append(
            f"{place}, line 1: the first column has no title, and is read as the vertices; if it "
            "only numbers the rows, call the others 'vertex' and 'start'"
        )
    columns = columns or {role: at for at, role in enumerate(_ROLES[:width])}
    if "vertex" not in columns and 0 not in columns.values():  # pandas leaves its index unnamed
        notes.append(f"{place}: column 1 is read as the vertices")
        columns["vertex"] = 0
    if "vertex" not in columns or not {"start", "target"} & set(columns):
        raise InputError(f"{place}: the header needs the columns 'vertex' and 'start'")
    if others := sorted(set(range(width)) - set(columns.values())):
        notes.append(f"{place}: {ignored_columns(others)}; reading {', '.join(columns)}")
    start: dict[Name, Token] = {}
    target: dict[Name, Token] = {}
    weighed = []
    for line, cells in rows:
        cell = {role: cells[at] if at < len(cells) else "" for role, at in columns.items()}
        if (vertex := name_in(cell["vertex"])) in start or vertex == "":
            fault = f"vertex {quoted(vertex)} is listed twice" if vertex != "" else "no vertex"
            raise InputError(f"{place}, line {line}: {fault}")
        start[vertex] = _token(cell.get("start", cell.get("target", "")))
        target[vertex] = _token(cell.get("target", ""))
        if cell.get("weight", "") not in ("", "-"):
            weighed.append((start[vertex], f"{place}, line {line}", cell["weight"]))
    has_target = any(colour is not None for colour in target.values())
    if has_target and not has_header and not {*start.values()} & {*target.values()} - {None}:
        raise InputError(f"{place}: as vertex, start and target, no token would have a target")
    weights = _by_colour(weighed, is_table=True) or None
    return Tokens(start, target if has_target else None, weights, table=place, notes=tuple(notes))


def _by_colour(
    entries: list[tuple[Token, str, str]], *, is_table: bool = False
) -> dict[Token, Decimal]:
    weights: dict[Token, Decimal] = {}
    numbers = numbers_in([(place, text) for _, place, text in entries], is_table=is_table)
    for (colour, place, _), number in zip(entries, numbers, strict=True):
        if weights.setdefault(colour, number) != number:
            raise InputError(f"{place}: colour {quoted(colour)} already weighs {weights[colour]}")
    return weights


def _weights(text: str, place: str, from_file: bool) -> dict[Token, Decimal] | list[Decimal]:
    if from_file and _is_table(text):
        _, rows = split_header(rows_of(text, place), _COLUMNS, place, notes := list[str]())
        for note in notes:
            warnings.warn(note, stacklevel=2)
        for line, cells in rows:
            if len(cells) != 2:
                raise InputError(f"{place}, line {line}: expected a colour and a weight")
        entries = [(_token(cells[0]), f"{place}, line {line}", cells[1]) for line, cells in rows]
        return _by_colour(entries, is_table=True)
    if isinstance(value := _json(text, place), dict):
        return _by_colour([(_token(colour), place, str(w)) for colour, w in value.items()])
    if (pairs := pairs_in(items := items_in(text, place), place)) is not None:
        return _by_colour([(_token(colour), place, w) for colour, w in pairs.items()])
    return numbers_in([(place, item) for item in items])
