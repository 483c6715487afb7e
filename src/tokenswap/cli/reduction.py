"""Build and verify the reduction from vertex cover to spiders."""

from __future__ import annotations

import argparse
import os
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any

from tokenswap.cli.common import (
    LiveLine,
    add_batch,
    add_encoding,
    add_graph_format,
    add_json,
    note,
    printable,
    show,
)
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import FORMS

if TYPE_CHECKING:
    from tokenswap.reduction.spider import Spider

_GRAPH = "a graph file in any format that `solve --graph` takes, or a name such as petersen"
_CHOICES = ("path_length", "gray_weight", "valve", "valve_weight", "least", "copies", "form")
_FORMS = {"paper": "form: the paper's", "valve": "form: with a valve, our stand-in for the paper's"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    build = actions.add_parser("build", help="the spider and its budget")
    build.add_argument("graph", metavar="GRAPH", help=_GRAPH)
    build.add_argument("-q", "--q", type=int, help="the cover's size (default: the least)")
    build.add_argument("-o", "--output", metavar="FILE", help="write the spider as an instance")
    build.add_argument("--schedule", metavar="FILE", help="write the paper's schedule as a result")
    verify = actions.add_parser("verify", help="check both directions for every q")
    verify.add_argument("graph", metavar="GRAPH", nargs="?", help=_GRAPH)
    verify.add_argument("--sweep", type=int, metavar="N", help="all graphs of up to N vertices")
    verify.add_argument("--by-solver", action="store_true", help="let `solve` decide two budgets")
    verify.add_argument(
        "--time-limit", type=float, metavar="S", help="for each of those (default: 600)"
    )
    verify.add_argument(
        "--proofs", metavar="DIR", help="write each budget's instance, result and proof there"
    )
    add_batch(verify)
    cover = actions.add_parser("cover", help="read the cover off a schedule for the spider")
    cover.add_argument("graph", metavar="GRAPH", help=_GRAPH)
    cover.add_argument("result", metavar="RESULT", help="as `solve --json` prints it")
    for action, function in ((build, _build), (verify, _verify), (cover, _cover)):
        add = action.add_argument
        add("-L", "--path-length", type=int, metavar="L", help="default: n^7")
        add("--gray-weight", type=int, metavar="W", help="default: n^5")
        add("--least", action="store_true", help="default to the least constants that suffice")
        add("--valve", action="store_true", help="the valve form, with the least weights")
        add("--valve-weight", type=int, metavar="W", help="the valve form with this weight")
        add("--form", choices=FORMS, help="default: paper, but valve with --by-solver")
        add("--copies", type=int, default=4, help="of each edge colour in a leg (default: 4)")
        add_graph_format(add)
        add_encoding(action)
        add_json(action)
        action.set_defaults(action=function)


def run(options: argparse.Namespace) -> int:
    return int(options.action(options))


def _choices(options: argparse.Namespace) -> dict[str, Any]:
    return {key: vars(options)[key] for key in _CHOICES}


def _spider(options: argparse.Namespace) -> Spider:
    from tokenswap.formats.assembly import read_graph
    from tokenswap.reduction.spider import CoverGraph, Spider, chosen_constants

    graph = CoverGraph.of(
        read_graph(options.graph, graph_format=options.graph_format, encoding=options.encoding)
    )
    return Spider(graph, chosen_constants(graph, **_choices(options)))


def _inequalities(report: dict[str, Any]) -> list[str]:
    constants = (f"{key.replace('_', ' ')} {n:,}" for key, n in report["constants"].items() if n)
    return [
        f"spider: {report['spider_vertices']:,} vertices; {', '.join(constants)}",
        _FORMS[report["form"]],
        *(
            f"{row['inequality']}: {row['left']:,} against {row['right']:,}, "
            + ("holds" if row["holds"] else "FAILS")
            for row in report["inequalities"]
        ),
    ]


def _build(options: argparse.Namespace) -> int:
    from tokenswap.problem.documents import dump_json
    from tokenswap.problem.files import write_file
    from tokenswap.reduction.reports import describe, written_schedule

    spider = _spider(options)
    report = describe(spider, options.q, with_instance=options.json and not options.output)
    if options.schedule:
        write_file(options.schedule, dump_json(written_schedule(spider)) + "\n")
    if options.output:
        write_file(options.output, dump_json(spider.instance().to_dict()) + "\n")
    least = " ".join(
        f"--{key.replace('_', '-')} {value}" for key, value in report["least_constants"].items()
    )
    lines = [
        *_inequalities(report),
        f"the least that suffice for every q: {least}",
        f"budget for q = {report['q']}: 2 * {report['alpha']:,} + 2 * {report['beta']:,} "
        f"+ {report['gamma']:,} = {report['budget']:,}",
        *filter(None, [report["note"]]),
    ]
    if "-" in (options.output, options.schedule):
        note("\n".join(lines))
    else:
        show(options, report, lambda: "\n".join(lines))
    return 0


def _verify(options: argparse.Namespace) -> int:
    from tokenswap.problem.documents import dump_json
    from tokenswap.problem.files import make_folder, write_file
    from tokenswap.reduction.verification import sweep_reduction, verify_reduction
    from tokenswap.runtime.batch import Batch

    if (options.graph is None) == (options.sweep is None):
        raise InputError("give either a GRAPH or --sweep N")
    verify = _verifier(options) if options.by_solver else verify_reduction
    for key in ("time_limit", "proofs"):
        if vars(options)[key] is not None and not options.by_solver:
            raise InputError(f"{key}: it is for --by-solver")
    if options.proofs is not None:
        make_folder(options.proofs)
    if options.graph is not None:
        with LiveLine() as line:
            line.text = "verifying"
            report = verify(_spider(options).graph, **_choices(options))
        files, text = report.pop("files", {}), _table
    else:
        with LiveLine(also_in_logs=True) as line:
            batch = Batch(options.workers, options.scheduler, line.count)
            report = sweep_reduction(options.sweep, batch, verify, **_choices(options))
        files, text = {}, _sweep_summary
        for number, row in enumerate(report["graphs"], 1):
            files |= {f"graph{number}-{name}": own for name, own in row.pop("files", {}).items()}
    try:  # neither output is lost to a failure of the other
        for name, document in files.items():
            write_file(os.path.join(options.proofs, name), dump_json(document) + "\n")
    finally:
        show(options, report, lambda: text(report))
    return 0 if report["holds"] else 1


def _verifier(options: argparse.Namespace) -> Callable[..., dict[str, Any]]:
    from tokenswap.problem.options import checked_count
    from tokenswap.reduction.by_solver import DEFAULT_SECONDS, MOST_VERTICES, verify_by_solver

    seconds = DEFAULT_SECONDS if options.time_limit is None else options.time_limit
    verify = partial(verify_by_solver, time_limit=seconds, proofs=options.proofs is not None)
    if options.sweep is None:
        return partial(verify, workers=options.workers, scheduler=options.scheduler)
    checked_count("sweep", options.sweep, 2, MOST_VERTICES)
    return partial(verify, workers=1)


def _table(report: dict[str, Any]) -> str:
    words = {True: "yes, at cost {:,}", False: "no", None: "UNDECIDED"}
    width = len(f"{report['budgets'][-1]['budget']:,}") + 2
    lines = [
        *filter(None, [report["note"]]),
        *_inequalities(report),
        f"minimum cover: {report['minimum_cover']} of the graph's vertices, such as "
        f"{{{', '.join(map(printable, report['cover']))}}}",
        f"the argument's lower bound: {report['lower_bound']:,}",
        f"{'q':>3}{'budget':>{width + 2}}  cover  decided by  solvable",
    ]
    for row in report["budgets"]:
        cover = "yes" if row["q"] >= report["minimum_cover"] else "no"
        solvable = words[row["solvable"]].format(row["schedule_cost"])
        if row["solvable"] is False:
            solvable += f", the bound is {row.get('lower_bound', report['lower_bound']):,}"
        figures = f"{row['q']:>3}{row['budget']:>{width + 2},}"
        lines.append(f"{figures}  {cover:<5}  {row['decided_by']:<10}  {solvable}")
    if report.get("solver_cover") is not None:
        names = " ".join(map(printable, report["solver_cover"])) or "no vertex"
        lines.append(f"read off the solver's schedule: {names}")
        if report["schedule_by"] == "construction":
            lines[-1] = f"the solver's cover: {names}; the paper's construction made the schedule"
    if not report["every_schedule_gives_a_cover"]:
        lines.append("a schedule within budget need not show a cover")
    return "\n".join([*lines, "the reduction holds" if report["holds"] else "NOT verified"])


def _sweep_summary(report: dict[str, Any]) -> str:
    failed = [f"NOT verified: {row['edges']}" for row in report["graphs"] if not row["holds"]]
    small = sum(row["note"] is not None for row in report["graphs"])
    notes = [f"{small} small graphs need larger constants than the paper's"] * bool(small)
    held = report["checked"] - len(failed)
    verdict = f"the reduction holds on {held} of {report['checked']} graphs"
    form = f"{_FORMS[report['form']]}; --json has each graph's constants"
    return "\n".join([form, *failed, *notes, verdict])


def _cover(options: argparse.Namespace) -> int:
    from tokenswap.problem.documents import read_json, swaps_in
    from tokenswap.reduction.reports import read_cover

    spider, result = _spider(options), read_json(options.result, options.encoding)
    if isinstance(result, dict) and (moves := result.get("block_moves")) is not None:
        report = read_cover(spider, moves, in_blocks=True)
    else:
        report = read_cover(spider, swaps_in(result, options.result))
    verdict = "a cover" if report["is_cover"] else "NOT a cover"
    text = f"{{{', '.join(map(printable, report['cover']))}}} is {verdict}; " + (
        f"the cost {report['cost']:,} is within the budget for q = {report['within_budget_for']}"
        if report["within_budget_for"] is not None
        else f"the cost {report['cost']:,} is within no budget"
    )
    show(options, report, lambda: f"{text}\n{_FORMS[report['form']]}")
    return 0 if report["is_cover"] else 1
