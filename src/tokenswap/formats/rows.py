"""Text as rows of cells, however a person or a spreadsheet laid it out."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from tokenswap.formats.tuples import masked, unmasked
from tokenswap.problem.errors import InputError, quoted

Name = str | int
MISSING_VALUES = frozenset(("NaN", "nan", "n/a", "N/A", "inf", "Infinity"))
_COMMENT = re.compile(r"""\s*["']?(#(?![0-9a-fA-F]{6}\b)|%|//|```)""")  # not #ff0000, a colour
_BROKEN_CELL = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!)|\x00")
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(?:[.,]0{1,2})?")
_SCIENTIFIC = re.compile(r"\d[.,]\d{1,20}[eE]\+0\d")
_NUMBER = re.compile(r"[+-]?(\d++\.?+\d*+|\.\d++)([eE][+-]?\d{1,4})?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_MOST_TITLES = 50


class TextRow(NamedTuple):
    line: int
    cells: list[str]


def uncommented_lines(text: str) -> list[str]:
    return ["" if _COMMENT.match(line) else line for line in text.split("\n")]


def rows_of(text: str, place: str) -> list[TextRow]:
    """Without comments, blank rows and empty columns. The delimiter is the one most lines use."""
    if broken := _BROKEN_CELL.search(text):
        line = text.count("\n", 0, broken.start()) + 1
        raise InputError(f"{place}, line {line}: {quoted(broken[0])} is not a value")
    lines = uncommented_lines(hidden := masked(text))
    if declared := re.fullmatch(r'"?sep=(.)"?\W*', lines[0]):
        lines[0] = ""
    delimiter = declared[1] if declared else _delimiter([line for line in lines if line.strip()])
    if delimiter is None:
        rows = [TextRow(at, line.split(" #")[0].split()) for at, line in enumerate(lines, 1)]
    else:
        reader = csv.reader(
            io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True
        )
        try:
            rows = [TextRow(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{place}, line {reader.line_num}: {error}") from None
    rows = [row for row in rows if any(row.cells)]
    if hidden != text:
        rows = [TextRow(line, [unmasked(cell) for cell in cells]) for line, cells in rows]
    if not rows:
        raise InputError(f"{place}: no rows of data")
    margin = min(next(at for at, cell in enumerate(row.cells) if cell) for row in rows)
    for _, cells in rows:
        del cells[:margin]
        while not cells[-1]:
            cells.pop()
    return rows


def _delimiter(lines: list[str]) -> str | None:
    sample = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[:200]]
    usage = {mark: sum(mark in line for line in sample) for mark in "\t;|,"}
    usage["\t"] = sum("\t" in line.strip() for line in sample)
    likely = [mark for mark, count in usage.items() if count and 2 * count >= len(sample)]
    return max(likely, key=usage.__getitem__) if likely else None


def split_header(
    rows: list[TextRow], titles: Mapping[str, str], place: str, notes: list[str]
) -> tuple[dict[str, int] | None, list[TextRow]]:
    """The column of each role that `titles` maps to, and the rows below. Titles are skipped."""
    for at, row in enumerate(rows[:10]):
        roles = [titles.get(re.sub(r"[\W_]+", "", cell).lower()) for cell in row.cells]
        known = [role for role in roles if role]
        named = {cell for cell, role in zip(row.cells, roles, strict=True) if role}
        below = [other for other in rows[at + 1 :] if other.cells != row.cells]
        if len(set(known)) >= 2 and not any(named.intersection(other.cells) for other in below):
            if len(set(known)) < len(known):
                raise InputError(f"{place}, line {row.line}: two columns have the same meaning")
            if not below:
                raise InputError(f"{place}, line {row.line}: a header, and no rows below it")
            for line, cells in below:
                if len(cells) > len(row.cells):
                    raise InputError(
                        f"{place}, line {line}: more cells than the header has; "
                        "if one is a decimal comma, quote it or write a point"
                    )
            return {role: column for column, role in enumerate(roles) if role}, below
    for _ in range(min(_MOST_TITLES, len(rows) - 1)):
        if not _is_title(rows[0].cells, rows[1:]):
            break
        notes.append(f"{place}, line {rows[0].line}: skipped as a title")
        rows = rows[1:]
    return None, rows


def _is_title(cells: list[str], below: list[TextRow]) -> bool:
    """Words that occur nowhere below, above rows of another width or of numbers."""
    if any(cells[0] in row.cells for row in below) or isinstance(name_in(cells[0]), int):
        return False
    if all(len(row.cells) != len(cells) for row in below[1:] or below):
        return True
    return all(isinstance(name_in(row.cells[0]), int) for row in below)


def ignored_columns(columns: list[int]) -> str:
    numbers = ", ".join(str(column + 1) for column in columns[:20])
    return f"columns {numbers} are ignored" if columns[1:] else f"column {numbers} is ignored"


def name_in(cell: str) -> Name:
    """Spreadsheets write the name 3 as 3.0, and NumPy as 3.000e+00."""
    if _SCIENTIFIC.fullmatch(cell) and (number := Decimal(cell.replace(",", "."))) % 1 == 0:
        return int(number)
    return int(whole[1]) if (whole := _WHOLE.fullmatch(cell)) else cell


def numbers_in(
    cells: list[tuple[str, str]], what: str = "weight", mark: str | None = None,
    advice: str | None = None, *, is_table: bool = False,
) -> list[Decimal]:  # fmt: skip
    """Exact numbers from (place, text), with the decimal `mark` or else as the column shows.

    In a table, a point before three digits is in doubt too if the other numbers are whole.
    """
    texts = [re.sub(r"(?<=\d)[\s'\u2019_](?=\d{3})", "", text) for _, text in cells]
    plain = [text for text in texts if not _THOUSANDS.fullmatch(text)]
    marks = {found[1] for text in plain if (found := re.search(r"([.,])[^.,]*$", text))}
    if repeated := {own for own in ".," if any(text.count(own) > 1 for text in texts)}:
        marks = {*".,"} - repeated
    marks = {mark} if mark else marks
    doubtful, numbers = ",." if is_table and plain else ",", []
    for (place, original), text in zip(cells, texts, strict=True):
        if len(marks) > 1:
            raise InputError(f"{place}: the {what}s mix decimal points and decimal commas")
        if not marks and _THOUSANDS.fullmatch(text) and text[-4] in doubtful:
            whole, part, kind = text[:-4], text[-3:], "comma" if "," in text else "point"
            decimal = f"{whole}.{part}" + "0" * ("." in doubtful)
            raise InputError(
                f"{place}: {quoted(original)} could have a decimal {kind} or a thousands "
                f"separator; {advice or f'write {decimal} or {whole}{part}'}"
            )
        point = next(iter(marks), ".")
        grouping = "." if point == "," else ","
        text = re.sub(rf"(?<=\d)[{grouping}](?=\d{{3}}(\D|$))", "", text)
        if grouping in text or not _NUMBER.fullmatch(text := text.replace(point, ".")):
            raise InputError(f"{place}: expected a {what}, found {quoted(original)}")
        numbers.append(Decimal(text))
    return numbers
