"""Have the general solver decide the budgets on both sides of the minimum cover.

It gets the written-out spider and a budget, and never the graph, the cover or a schedule.
"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from tokenswap.bounds.size import MOST_HEAVY_TOKENS
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance
from tokenswap.problem.options import checked_seconds
from tokenswap.problem.result import Result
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
    *,
    proofs: bool = False,
    scheduler: str | None = None,
    **choices: Any,
) -> dict[str, Any]:
    """The report of `verify_reduction` for the valve form, with two verdicts the solver's.

    With `proofs` it has `files`: by name, documents with which `verify` checks every row.
    """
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
    swaps, results = None, list[Result]()
    ask = partial(solve, instance, time_limit=seconds, workers=workers, scheduler=scheduler)
    for row in report["budgets"][least - 1 : least + 1]:
        result = ask(budget=row["budget"], prove_bound=proofs and row["q"] < least)
        if proofs and result.within_budget is False and result.proof is None:
            result = ask(budget=row["budget"], prove_bound=True)
        results.append(result)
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
    report |= {"holds": holds, "solver_cover": read and read["cover"], "solver_swaps": swaps}
    return report | ({"files": _files(instance, report["budgets"], results)} if proofs else {})


def _files(instance: Instance, rows: list[dict[str, Any]], results: list[Result]) -> dict[str, Any]:
    """A proof for one budget refutes all below it, and a schedule meets all above its own."""
    files: dict[str, Any] = {}
    for row in rows:
        name, answers = f"q{row['q']}", [replace(own, budget=row["budget"]) for own in results]
        answer = min(answers, key=lambda own: own.within_budget is None)
        files[f"{name}.instance.json"] = instance.to_dict()
        files[f"{name}.result.json"] = answer.to_dict()
        if answer.within_budget is False:
            files[f"{name}.proof.json"] = answer.proof
    return files
