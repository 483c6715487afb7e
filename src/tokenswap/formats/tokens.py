"""An instance from a graph and tokens, given inline or as a table."""

from __future__ import annotations

import csv
import os
import re
import warnings
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal

import networkx as nx

from tokenswap.formats.rows import Name, name_in, numbers_in, rows_of, split_header
from tokenswap.formats.text import label, read_text
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance

Token = Name | None
_Placing = dict[Name, Token] | list[Token]
_ROLES = ("vertex", "start", "target", "weight")
_COLUMNS = {
    **dict.fromkeys(("vertex", "vertices", "node", "qubit", "position"), "vertex"),
    **dict.fromkeys(("start", "initial", "token", "colour", "color"), "start"),
    **dict.fromkeys(("target", "final", "goal", "end"), "target"),
    **dict.fromkeys(("weight", "weights"), "weight"),
}
_BLANKS = ("", "-", "_", "null", "none", "n/a", "nan")


@dataclass
class _Tokens:
    start: _Placing
    target: _Placing | None = None
    weights: dict[Token, Decimal] | None = None


def assemble(
    graph: nx.Graph,
    start: str,
    target: str | None = None,
    weights: str | None = None,
    encoding: str | None = None,
) -> Instance:
    """Each of `start`, `target` and `weights` is inline text, or a file's name."""
    tokens = _placing(start, "start", encoding)
    if target is not None:
        given = _placing(target, "target", encoding)
        tokens.target = given.start if given.target is None else given.target
    if weights is not None:
        tokens.weights = _weights(weights, tokens, encoding)
    graph = _numbered_alike(graph, tokens)
    if isinstance(tokens.start, dict):  # a table may add vertices that no edge names
        settled = tokens.target if isinstance(tokens.target, dict) else {v: v for v in tokens.start}
        alone = [
            v for v, c in tokens.start.items() if v not in graph and c in (settled.get(v), None)
        ]
        graph = nx.compose(graph, nx.empty_graph(alone))
    return Instance.from_networkx(graph, tokens.start, tokens.target, tokens.weights)


def _token(cell: str) -> Token:
    return None if cell.lower() in _BLANKS else name_in(cell)


def _is_file(text: str, place: str) -> bool:
    if re.fullmatch(r"[^,=]+\.(csv|tsv|txt)", text, re.IGNORECASE) and not os.path.exists(text):
        raise InputError(f"{place}: no such file as {text}")
    return text == "-" or (os.path.exists(text) and not os.path.isdir(text))


def _items(text: str) -> list[str]:
    text = re.sub(r"\s*([=:])\s*", r"\1", text.strip().strip("[]{}()"))
    delimiter = ";" if ";" in text else "," if "," in text else " "
    line = re.sub(r"\s+", " ", text).strip(" " + delimiter)
    return [
        item.strip()
        for item in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    ]


def _pairs(items: list[str], place: str) -> dict[str, str] | None:
    """None if the items are a plain list."""
    mark = "=" if any("=" in item for item in items) else ":"
    if not any(mark in item for item in items):
        return None
    pairs: dict[str, str] = {}
    for item in items:
        key, found, value = (part.strip("\"'") for part in item.partition(mark))
        if not found or key in pairs:
            fault = "repeats a key" if found else f"is not of the form key{mark}value"
            raise InputError(f"{place}: {quoted(item)} {fault}")
        pairs[key] = value
    return pairs


def _placing(text: str, place: str, encoding: str | None) -> _Tokens:
    if _is_file(text, place):
        return _table(read_text(text, encoding), label(text))
    if (pairs := _pairs(items := _items(text), place)) is None:
        return _Tokens([_token(item) for item in items])
    return _Tokens({name_in(vertex): _token(colour) for vertex, colour in pairs.items()})


def _table(text: str, place: str) -> _Tokens:
    rows = rows_of(text, place)
    is_header = sum(cell.lower() in _COLUMNS for cell in rows[0].cells) > 1
    if (len(rows) == 1 and not is_header) or all(
        len(row.cells) == 1 for row in rows
    ):  # a list, across or down
        cells = [cell for row in rows for cell in row.cells]
        return _Tokens([_token(cell) for cell in cells[cells[0].lower() in _COLUMNS :]])
    columns, rows = split_header(rows, _COLUMNS, place)
    width = max((len(row.cells) for row in rows), default=0)
    if columns is None and width > len(_ROLES):
        raise InputError(f"{place}: {width} columns and no header; expected {', '.join(_ROLES)}")
    columns = columns or {role: at for at, role in enumerate(_ROLES[:width])}
    if "vertex" not in columns or not {"start", "target"} & set(columns):
        raise InputError(f"{place}: the header needs the columns 'vertex' and 'start'")
    if others := sorted(set(range(width)) - set(columns.values())):
        warnings.warn(
            f"{place}: column {others[0] + 1} is ignored; reading {', '.join(columns)}",
            stacklevel=2,
        )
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
    return _Tokens(start, target if has_target else None, _by_colour(weighed) or None)


def _by_colour(entries: list[tuple[Token, str, str]]) -> dict[Token, Decimal]:
    weights: dict[Token, Decimal] = {}
    numbers = numbers_in([(place, text) for _, place, text in entries])
    for (colour, place, _), number in zip(entries, numbers, strict=True):
        if weights.setdefault(colour, number) != number:
            raise InputError(f"{place}: colour {quoted(colour)} already weighs {weights[colour]}")
    return weights


def _weights(text: str, tokens: _Tokens, encoding: str | None) -> dict[Token, Decimal]:
    if _is_file(text, "weights"):
        place = label(text)
        _, rows = split_header(rows_of(read_text(text, encoding), place), _COLUMNS, place)
        for line, cells in rows:
            if len(cells) != 2:
                raise InputError(f"{place}, line {line}: expected a colour and a weight")
        return _by_colour([(_token(c[0]), f"{place}, line {line}", c[1]) for line, c in rows])
    if (pairs := _pairs(items := _items(text), "weights")) is not None:
        return _by_colour([(_token(colour), "weights", w) for colour, w in pairs.items()])
    colours = set(_values(tokens.start))
    numbered = sorted(colour for colour in colours if isinstance(colour, int))
    if not len(numbered) == len(colours) == len(items):
        raise InputError(
            "weights: a list has one weight for each numbered colour, in ascending order; "
            "otherwise write colour=weight"
        )
    return _by_colour([(c, "weights", w) for c, w in zip(numbered, items, strict=True)])


def _values(placing: _Placing) -> Collection[Token]:
    return placing.values() if isinstance(placing, dict) else placing


def _numbered_alike(graph: nx.Graph, tokens: _Tokens) -> nx.Graph:
    """Where the graph counts from 0 and the tokens from 1, or the reverse, follow the tokens."""
    is_table = isinstance(tokens.start, dict)
    named = set(tokens.start) if is_table or tokens.target is None else set(graph)
    size = len(graph)
    for first in (0, 1):
        if set(graph) == set(range(1 - first, size + 1 - first)) and named == set(
            range(first, size + first)
        ):
            warnings.warn(f"the vertices are numbered from {first}, like the tokens", stacklevel=2)
            return nx.relabel_nodes(graph, {v: v + 2 * first - 1 for v in graph})
    return graph
