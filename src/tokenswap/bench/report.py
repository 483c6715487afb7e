"""Cross-checks of a benchmark, and its figures for each solver."""

from __future__ import annotations

import statistics
from collections import Counter, defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from tokenswap.bench.runner import Record
from tokenswap.bench.suites import Case
from tokenswap.checker.proof_file import instance_digest
from tokenswap.problem.numbers import as_number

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
    """PAR-2 is the mean time, counting an unproved run as twice the limit.

    Both gaps are means over the runs that have a bound. `gap` is a share of the cost.
    """
    known = {instance_digest(c.instance): c.best_known for c in cases if c.best_known is not None}
    best = best_costs(records)
    least = {digest: Fraction(cost) for digest, cost in best.items()}
    for case in cases:
        digest = instance_digest(case.instance)
        costs = (least.get(digest), case.optimum, case.best_known)
        least[digest] = min((Fraction(cost) for cost in costs if cost), default=Fraction(0))
    rows = []
    for solver, runs in grouped(records, "solver").items():
        answered = [r for r in runs if r["cost"] is not None]
        times = [float(r["seconds"] if is_proved(r) else 2 * r["time_limit"]) for r in runs]
        bounded = [Fraction(r["cost"]) / Fraction(r["bound"]) for r in answered if r["bound"]]
        ratios = [Fraction(r["cost"]) / least[r["digest"]] for r in answered if least[r["digest"]]]
        refused = [r for r in runs if r["status"] == "not applicable"]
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
                "gap": _mean([1 - 1 / ratio for ratio in bounded if ratio]),
                "gap_over_bound": _mean([ratio - 1 for ratio in bounded]),
                "above_best": _mean(excess),
                "worst_ratio": float(max(ratios)) if ratios else None,
                "not_applicable": dict(Counter(str(r.get("message")) for r in refused)),
                "worse_than_known": sum(
                    Fraction(r["cost"]) > known[r["digest"]]
                    for r in answered
                    if r["digest"] in known
                ),
            }
        )
    return rows


def _mean(values: list[Fraction]) -> float | None:
    return statistics.fmean(values) if values else None
