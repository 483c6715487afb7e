"""Have the general solver decide the budgets on both sides of the minimum cover.

It gets the written-out spider and a budget, and never the graph, the cover or a schedule.
"""

from __future__ import annotations

from typing import Any

from tokenswap.bounds.size import MOST_HEAVY_TOKENS
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import checked_seconds
from tokenswap.reduction.reports import read_cover
from tokenswap.reduction.spider import CoverGraph, Spider, chosen_constants
from tokenswap.reduction.verification import verify_reduction
from tokenswap.solving import solve

DEFAULT_SECONDS = 600.0  # for each budget
MOST_VERTICES = MOST_HEAVY_TOKENS - 1  # each has a gray token, and the valve is heavy too


def verify_by_solver(
    graph: CoverGraph,
    time_limit: float = DEFAULT_SECONDS,
    workers: int | None = None,
    **choices: Any,
) -> dict[str, Any]:
    """The report of `verify_reduction` for the valve form, with two verdicts the solver's."""
    if len(graph.names) > MOST_VERTICES:
        raise InputError(
            f"graph: {len(graph.names)} vertices, past the solver's limit of {MOST_VERTICES}"
        )
    choices, seconds = choices | {"valve": True}, checked_seconds(time_limit)
    spider, report = (
        Spider(graph, chosen_constants(graph, **choices)),
        verify_reduction(graph, **choices),
    )
    instance, least, read = spider.instance(), report["minimum_cover"], None
    swaps = None
    for row in report["budgets"][least - 1 : least + 1]:
        result = solve(instance, time_limit=seconds, workers=workers, budget=row["budget"])
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        is_within = result.within_budget
        if {is_within, row["solvable"]} == {True, False}:
            raise AssertionError(f"the solver and the argument disagree on {row['budget']}")
        row |= {
            "solvable": is_within,
            "decided_by": "solver",
            "schedule_cost": result.cost if is_within else None,
            "lower_bound": result.lower_bound,
            "seconds": round(result.seconds, 1),
            "agrees": is_within == (row["q"] == least),
        }
        if is_within and row["q"] == least:
            read = read_cover(spider, swaps := result.to_dict()["swaps"])
            row["agrees"] = read["is_cover"] and len(read["cover"]) == least
    holds = report["holds"] and all(row["agrees"] for row in report["budgets"])
    return report | {"holds": holds, "solver_cover": read and read["cover"], "solver_swaps": swaps}
