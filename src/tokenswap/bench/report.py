"""Cross-checks, the summary table and the CSV file of a benchmark."""

from __future__ import annotations

import csv
import io
import statistics
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from tokenswap.bench.runner import Record
from tokenswap.bench.suites import Case
from tokenswap.checker.proof_file import instance_digest
from tokenswap.problem.numbers import as_number

_COLUMNS = ("instance", "vertices", "solver", "status", "cost", "bound", "seconds", "peak_memory")
_LATE = 1.05  # an answer this much past the time limit does not count as proved


def grouped(records: Sequence[Record], key: str) -> dict[Any, list[Record]]:
    groups = defaultdict(list)
    for record in records:
        groups[record[key]].append(record)
    return groups


def is_proved(record: Record) -> bool:
    in_time = float(record["seconds"]) <= _LATE * float(record["time_limit"])
    return record["status"] == "optimal" and in_time


def contradictions(cases: Sequence[Case], records: Sequence[Record]) -> list[str]:
    """Invalid schedules, and bounds that pass a cost. Any of them is a bug in something."""
    found = [
        f"{r['instance']}: the schedule of {r['solver']} is invalid: {r['message']}"
        for r in records
        if r["status"] == "invalid"
    ]
    by_digest = grouped(records, "digest")
    for case in cases:
        runs = by_digest[instance_digest(case.instance)]
        costs, bounds = (
            {f"the {key} of {r['solver']}": Fraction(r[key]) for r in runs if r[key] is not None}
            for key in ("cost", "bound")
        )
        if case.optimum is not None:
            costs["the known optimum"] = bounds["the known optimum"] = Fraction(case.optimum)
        if case.best_known is not None:
            costs["the best known cost"] = Fraction(case.best_known)
        found += [
            f"{case.name}: {low}, {as_number(bound)}, passes {high}, {as_number(cost)}"
            for low, bound in bounds.items()
            for high, cost in costs.items()
            if bound > cost
        ]
    return found


def best_costs(records: Sequence[Record]) -> dict[str, Any]:
    """By the instance's digest."""
    return {
        digest: min((r["cost"] for r in runs if r["cost"] is not None), default=0)
        for digest, runs in grouped(records, "digest").items()
    }


def summary(cases: Sequence[Case], records: Sequence[Record]) -> list[dict[str, Any]]:
    """PAR-2 is the mean time, counting an unproved run as twice the limit."""
    known = {instance_digest(c.instance): c.best_known for c in cases if c.best_known is not None}
    best = best_costs(records)
    rows = []
    for solver, runs in grouped(records, "solver").items():
        answered = [r for r in runs if r["cost"] is not None]
        times = [float(r["seconds"] if is_proved(r) else 2 * r["time_limit"]) for r in runs]
        gaps = [1 - Fraction(r["bound"] or 0) / Fraction(r["cost"]) for r in answered if r["cost"]]
        excess = [
            Fraction(r["cost"]) / Fraction(best[r["digest"]]) - 1
            for r in answered
            if best[r["digest"]]
        ]
        rows.append(
            {
                "solver": solver,
                "runs": len(runs),
                "answered": len(answered),
                "proved": sum(map(is_proved, runs)),
                "par2": statistics.fmean(times),
                "median": statistics.median(times),
                "gap": statistics.fmean(gaps) if gaps else None,
                "above_best": statistics.fmean(excess) if excess else None,
                "worse_than_known": sum(
                    Fraction(r["cost"]) > known[r["digest"]]
                    for r in answered
                    if r["digest"] in known
                ),
            }
        )
    return rows


def table(rows: Sequence[dict[str, Any]]) -> str:
    def percent(share: float | None) -> str:
        return "-" if share is None else f"{share:.1%}"

    cells = [["solver", "answered", "proved", "PAR-2 (s)", "gap", "cost above best"]]
    for row in rows:
        counts = (f"{row[key]}/{row['runs']}" for key in ("answered", "proved"))
        shares = percent(row["gap"]), percent(row["above_best"])
        cells.append([row["solver"], *counts, f"{row['par2']:.3f}", *shares])
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join([name.ljust(widths[0]), *map(str.rjust, rest, widths[1:])])
        for name, *rest in cells
    )


def as_csv(records: Sequence[Record]) -> str:
    def text(cell: Any) -> Any:  # a spreadsheet would run a name that starts like a formula
        is_formula = isinstance(cell, str) and cell.lstrip(" ").startswith(tuple("=+-@\t\r\n"))
        return f"'{cell}" if is_formula else cell

    out = io.StringIO()
    csv.writer(out).writerows([_COLUMNS, *([text(r[key]) for key in _COLUMNS] for r in records)])
    return out.getvalue()
