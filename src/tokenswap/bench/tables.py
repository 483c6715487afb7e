"""A benchmark's summary as text, Markdown and LaTeX, and its runs as CSV. Names stay text."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Sequence
from typing import Any

from tokenswap.bench.runner import Record
from tokenswap.problem.errors import counted

Rows = Sequence[dict[str, Any]]
_COLUMNS = ("instance", "vertices", "solver", "status", "cost", "bound", "seconds", "peak_memory")
_TITLES = ("solver", "answered", "proved", "PAR-2 (s)", "gap", "cost above best", "worst ratio")
_MOST_REASONS = 3  # for one solver
_LATEX = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "*": "{*}",
    **{character: f"\\{character}" for character in "#$%&_{}"},
}  # fmt: skip


def _cells(rows: Rows, escaped: Callable[[str], str] = str) -> list[list[str]]:
    def shown(value: float | None, form: str) -> str:
        return "-" if value is None else format(value, form)

    cells = [list(_TITLES)]
    for row in rows:
        counts = (f"{row[key]}/{row['runs']}" for key in ("answered", "proved"))
        shares = (shown(row[key], ".1%") for key in ("gap_over_bound", "above_best"))
        ratio = shown(row["worst_ratio"], ".3f")
        cells.append([_one_line(row["solver"]), *counts, f"{row['par2']:.3f}", *shares, ratio])
    return [list(map(escaped, line)) for line in cells]


def _one_line(text: str) -> str:
    return "".join(character if character.isprintable() else " " for character in text)


def _reasons(rows: Rows) -> list[str]:
    return [
        _one_line(f"{row['solver']} does not apply to {counted(count, 'instance')}: {reason}")
        for row in rows
        for reason, count in list(row["not_applicable"].items())[:_MOST_REASONS]
    ]


def as_text(rows: Rows) -> str:
    cells = _cells(rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    lines = (
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for name, *rest in cells
    )
    return "\n".join([*lines, *_reasons(rows)])


def as_markdown(rows: Rows) -> str:
    def escaped(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&~#$!])", r"\\\1", text)

    titles, *others = _cells(rows, escaped)
    lines = [titles, ["---", *["---:"] * (len(titles) - 1)], *others]
    table = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    return "\n\n".join([table, *map(escaped, _reasons(rows))])


def as_latex(rows: Rows) -> str:
    def escaped(text: str) -> str:
        return text.translate(str.maketrans(_LATEX))

    titles, *others = (" & ".join(line) + r" \\" for line in _cells(rows, escaped))
    begin = r"\begin{tabular}{l" + "r" * (len(_TITLES) - 1) + "}"
    table = "\n".join([begin, titles, r"\hline", *others, r"\end{tabular}"])
    return "\n\n".join([table, *map(escaped, _reasons(rows))])


def as_csv(records: Sequence[Record]) -> str:
    def text(cell: Any) -> Any:  # a spreadsheet would run a name that starts like a formula
        is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
        return f"'{cell}" if is_formula else cell

    out = io.StringIO()
    csv.writer(out).writerows([_COLUMNS, *([text(r[key]) for key in _COLUMNS] for r in records)])
    return out.getvalue()


WRITERS = {"txt": as_text, "md": as_markdown, "tex": as_latex}
