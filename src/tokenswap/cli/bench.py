"""Benchmark solvers on a suite, each run in its own process.

Runs are appended to runs.jsonl in the output folder, and the same command resumes.
"""

from __future__ import annotations

import argparse

from tokenswap.cli.common import LiveLine, add_json, add_objective, add_scheduler, note, show
from tokenswap.cli.solving import add_repeating
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import (
    SINGLE_OBJECTIVES,
    checked_bytes,
    checked_objective,
    checked_seconds,
    checked_seed,
    checked_work,
    checked_workers,
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("suites", nargs="+", metavar="SUITE", help="a folder, JSON Lines, or a name such as quick")
    add(
        "--methods", "--method", action="append", metavar="M,M",
        help="those of `solve`, also as M-MODEL and M-no-presolve; textbook-sat; rustworkx",
    )  # fmt: skip
    add(
        "--callable", action="append", default=[], metavar="NAME=MODULE:FUNCTION",
        help="a solver of yours, from an Instance to its swaps",
    )  # fmt: skip
    add(
        "--command", action="append", default=[], metavar="NAME=COMMAND",
        help="or a program that prints a result; {instance} stands for its file",
    )  # fmt: skip
    add(
        "--exported", action="append", default=[], metavar="NAME=COMMAND",
        help="or a SAT or MILP solver, on our model in the file {cnf}, {wcnf}, {lp} or {mps}",
    )  # fmt: skip
    add("--model", default="layered", metavar="NAME", help="for --exported (default: layered)")
    add("--only", default="*", metavar="PATTERN", help="instance names, such as 'plain-12-*'")
    add("--time-limit", type=float, default=60.0, metavar="S", help="of a run (default: 60)")
    add("--memory-limit", metavar="SIZE", help="of a run (default: half the machine)")
    add("--workers", type=int, metavar="N", help="cores of a run (default: all, up to 8)")
    add("--jobs", type=int, default=1, metavar="N", help="runs at a time (default: 1)")
    add("-o", "--output", default="bench-results", metavar="DIR", help="default: bench-results")
    add_repeating(parser)
    add_objective(parser, choices=SINGLE_OBJECTIVES)
    add_scheduler(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    import importlib.util
    from fnmatch import fnmatchcase
    from pathlib import Path

    from tokenswap.bench import report, runner, solvers, suites, tables
    from tokenswap.problem.files import write_file
    from tokenswap.runtime.batch import Batch
    from tokenswap.runtime.limits import Limits

    limits = Limits(None, checked_bytes(options.memory_limit), checked_workers(options.workers))
    if not 0 < (checked_seconds(options.time_limit) or 0) < float("inf"):
        raise InputError("time_limit: a benchmark needs a positive, finite limit")
    settings = runner.RunSettings(
        options.time_limit,
        limits.memory,
        limits.workers,
        checked_objective(options.objective, SINGLE_OBJECTIVES),
        checked_seed(options.seed),
        checked_work(options.work_limit),
    )
    names = dict.fromkeys(",".join(options.methods or ["auto"]).split(","))
    chosen = [solvers.named_solver(name.strip()) for name in names]
    chosen += [solvers.own_solver("callable", text) for text in options.callable]
    chosen += [solvers.own_solver("command", text) for text in options.command]
    chosen += [solvers.solver_on_model(text, options.model) for text in options.exported]
    if len({solver.name for solver in chosen}) < len(chosen):
        raise InputError("two solvers have the same name")
    cases = [case for suite in options.suites for case in suites.load_suite(suite)]
    if not (cases := [case for case in cases if fnmatchcase(case.name, options.only)]):
        raise InputError(f"only: no instance is named like {options.only!r}")
    cases = [case.for_depth() if options.objective == "depth" else case for case in cases]
    folder = Path(options.output)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with LiveLine(also_in_logs=True) as line:
            batch = Batch(options.jobs, options.scheduler, line.count)
            records = runner.run_benchmark(cases, chosen, settings, folder / "runs.jsonl", batch)
    except OSError as error:
        raise InputError(f"{folder}: {error.strerror or error}") from None

    rows, faults = report.summary(cases, records), report.contradictions(cases, records)
    data = {"summary": rows, "contradictions": faults, "runs": records}
    show(options, data, lambda: tables.as_text(rows))
    for record in (failed := [record for record in records if record["status"] == "error"]):
        note(f"{record['solver']} failed on {record['instance']}: {record.get('message')}")
    for fault in faults:
        note(f"CONTRADICTION {fault}")
    write_file(folder / "runs.csv", tables.as_csv(records))
    for ending, written in tables.WRITERS.items():
        write_file(folder / f"summary.{ending}", written(rows) + "\n")
    if importlib.util.find_spec("matplotlib"):
        from tokenswap.bench.plots import write_plots

        write_plots(records, folder)
    else:
        note("tokenswap: note: plots need the 'bench' extra")
    return 1 if faults or failed else 0
