"""Have the general solver decide the budgets on both sides of the minimum cover.

It gets the written-out spider and a budget, and never the graph, the cover or a schedule.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from tokenswap.engines.common.sizes import MOST_HEAVY_TOKENS
from tokenswap.problem.block_moves import block_cost
from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.numbers import as_number
from tokenswap.problem.options import checked_seconds
from tokenswap.problem.result import Result
from tokenswap.reduction.covers import cover_from_steps, is_cover, schedule_from_cover
from tokenswap.reduction.reports import read_cover
from tokenswap.reduction.spider import Constants, CoverGraph, Spider
from tokenswap.reduction.verification import verify_reduction
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.stage import Request
from tokenswap.solving import solve
from tokenswap.solving.block_solve import BlockSolve

DEFAULT_SECONDS = 600.0  # for each budget
MOST_VERTICES = MOST_HEAVY_TOKENS - 1  # each has a gray token, and the valve is heavy too
_SCHEDULE_BY = {"valve": "solver", "paper": "construction"}  # the cover is the solver's in both


def verify_by_solver(
    graph: CoverGraph,
    time_limit: float = DEFAULT_SECONDS,
    workers: int | None = None,
    *,
    proofs: bool = False,
    scheduler: str | None = None,
    **choices: Any,
) -> dict[str, Any]:
    """The report of `verify_reduction`, with two verdicts the solver's.

    The `form` is by default the valve's. With `proofs` the report has `files`: by name, documents
    with which `verify` checks every row.
    """
    if len(graph.names) > MOST_VERTICES:
        raise InputError(
            f"graph: {len(graph.names)} vertices, past the solver's limit of {MOST_VERTICES}"
        )
    seconds, form = checked_seconds(time_limit), choices.get("form") or "valve"
    report = verify_reduction(graph, **choices | {"form": form})
    spider, least = Spider(graph, Constants(**report["constants"])), report["minimum_cover"]
    asker, results = _Asker(spider, spider.instance(), seconds, workers, scheduler), list[Result]()
    ask = asker.on_valve_form if form == "valve" else asker.on_paper_form
    report |= {"solver_cover": None, "solver_swaps": None, "schedule_by": _SCHEDULE_BY[form]}
    for row in report["budgets"][least - 1 : least + 1]:
        result = ask(row["budget"], prove_bound=proofs and row["q"] < least)
        if proofs and result.within_budget is False and result.proof is None:
            result = ask(row["budget"], prove_bound=True)
        results.append(result)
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
            data, in_blocks = result.to_dict(), result.swaps is None
            read = read_cover(spider, data.get("block_moves", data["swaps"]), in_blocks=in_blocks)
            row["agrees"] = read["is_cover"] and len(read["cover"]) == least
            report |= {"solver_cover": read["cover"], "solver_swaps": data["swaps"]}
    report["holds"] &= all(row["agrees"] for row in report["budgets"])
    if proofs:
        report["files"] = _files(asker.instance, report["budgets"], results)
    return report


@dataclass(frozen=True)
class _Asker:
    spider: Spider
    instance: Instance
    seconds: float | None
    workers: int | None
    scheduler: str | None

    def on_valve_form(self, budget: int, *, prove_bound: bool) -> Result:
        result = solve(
            self.instance, time_limit=self.seconds, workers=self.workers, scheduler=self.scheduler,
            budget=budget, prove_bound=prove_bound,
        )  # fmt: skip
        if result.stopped == "interrupted":
            raise KeyboardInterrupt
        return result

    def on_paper_form(self, budget: int, *, prove_bound: bool) -> Result:
        """Where the solver's heavy steps show a cover, the paper's construction is the schedule."""
        job = BlockSolve(self.instance, Request(), budget, Limits(self.seconds, workers=1), None)
        job.proves_bound = prove_bound
        job.begin(cost_only=False)
        job.finish()
        result, names = job.result(cost_only=False), parts_of(self.instance).colours
        steps = {str(names[colour]): own for colour, own in (job.heavy_steps or {}).items()}
        if not is_cover(self.spider.graph, cover := cover_from_steps(self.spider, steps)):
            return result
        moves = schedule_from_cover(self.spider, cover)
        written = tuple(move.written() for move in moves if move.first and move.second)
        cost = as_number(block_cost(self.instance, written))
        built = replace(result, cost=cost, block_moves=written, method="construction", proof=None)
        return built if built.within_budget else result


def _files(instance: Instance, rows: list[dict[str, Any]], results: list[Result]) -> dict[str, Any]:
    """A proof for one budget refutes all below it, and a schedule meets all above its own."""
    files, written = dict[str, Any](), instance.to_dict()
    for row in rows:
        name, answers = f"q{row['q']}", [replace(own, budget=row["budget"]) for own in results]
        answer = min(answers, key=lambda own: own.within_budget is None)
        files[f"{name}.instance.json"] = written
        files[f"{name}.result.json"] = answer.to_dict()
        if answer.within_budget is False:
            files[f"{name}.proof.json"] = answer.proof
    return files
