"""Find the cheapest schedule, with a proven lower bound.

A limit or Ctrl-C prints the best schedule so far. With --max-depth, the exit status is 1 if no
schedule is that shallow, and 3 if a limit left that undecided.
"""

from __future__ import annotations

import argparse
import os
from typing import TYPE_CHECKING, Any

from tokenswap.cli.common import (
    LiveLine,
    add_checkpoint,
    add_json,
    add_model,
    add_objective,
    add_scheduler,
    decimal,
    note,
    printable,
    show,
)
from tokenswap.cli.signals import answer_is_ready
from tokenswap.cli.solving import (
    add_graph_input,
    add_limits,
    add_repeating,
    display,
    instances_in,
    save_instance,
)
from tokenswap.problem import options as checks
from tokenswap.problem.errors import InputError, counted

if TYPE_CHECKING:
    from tokenswap.problem.instance import Instance

_EXIT_STATUS = {"infeasible": 1, "undecided": 3}  # of no schedule within --max-depth


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="*", metavar="FILE", help="an instance in JSON; - is standard input")
    add("--method", default="auto", metavar="M", help=", ".join(checks.METHOD_NAMES))
    add_objective(parser)
    add_model(parser)
    add("--budget", type=decimal, metavar="COST", help="only decide if a schedule is within it")
    add("--max-depth", type=int, metavar="D", help="allow only schedules of so many layers")
    add_limits(parser)
    add_repeating(parser)
    add("--no-presolve", action="store_true", help="sat, cpsat and milp prove it alone")
    add("--proof", metavar="FILE", help="write a proof of optimality, for `verify`")
    add("--prove-bound", action="store_true", help="make it a proof of the bound, optimal or not")
    add("--initial", metavar="RESULT", help="start from the swaps in this result")
    add("--cost-only", action="store_true", help="print no schedule; quick on huge paths and stars")
    add("--fix-happy-leaves", action="store_true", help="never move a leaf that starts right")
    add("--fix", metavar="V,V", help="never move the tokens on these vertices")
    add("--explain", action="store_true", help="print the plan, and why, on standard error")
    add_checkpoint(parser)
    add_scheduler(parser)
    add_json(parser)
    add_graph_input(parser)


def run(options: argparse.Namespace) -> int:
    settings = {
        "method": checks.checked_method(options.method),
        "model": checks.checked_model(options.model, options.method),
        "objective": checks.checked_objective(options.objective),
        "max_depth": checks.checked_max_depth(options.max_depth),
        "fix": None if options.fix is None else _vertices(options.fix),
        "budget": checks.checked_budget(options.budget),
        "time_limit": checks.checked_seconds(options.time_limit),
        "work_limit": checks.checked_work(options.work_limit),
        "seed": checks.checked_seed(options.seed),
        "presolve": not options.no_presolve,
        "memory_limit": checks.checked_bytes(options.memory_limit),
        "workers": checks.checked_workers(options.workers),
        "cost_only": options.cost_only,
        "explain": options.explain and note,
    }
    if options.prove_bound and not options.proof:
        raise InputError("--prove-bound needs --proof FILE")
    instances = instances_in(options)
    if options.fix_happy_leaves:
        instances = [instance.with_happy_leaves_fixed() for instance in instances]
    from tokenswap.solving.components import can_spread

    has_own_files = options.proof or options.initial or options.save_instance or options.checkpoint
    if len(instances) > 1 and has_own_files:
        raise InputError("--proof, --initial, --checkpoint and --save-instance are for one file")
    if len(instances) > 1 or not (
        options.scheduler is None
        or has_own_files
        or (options.objective == "cost" and can_spread(instances[0], options.method))
    ):
        return _solve_many(options, instances, settings)
    return _solve_one(options, instances[0], settings)


def _vertices(text: str) -> list[str]:
    from tokenswap.formats.inline import items_in

    return items_in(text, "fix")


def _marked(options: argparse.Namespace, data: dict[str, Any]) -> dict[str, Any]:
    from tokenswap.problem.result import HAPPY_LEAVES_FIXED

    return data | ({"restriction": HAPPY_LEAVES_FIXED} if options.fix_happy_leaves else {})


def _solve_one(options: argparse.Namespace, instance: Instance, settings: dict[str, Any]) -> int:
    from tokenswap.problem.documents import dump_json, read_swaps
    from tokenswap.problem.files import require_writable, write_file
    from tokenswap.problem.result import NoSchedule
    from tokenswap.solving import solve

    if "-" in (options.proof, options.save_instance):
        raise InputError("standard output has the result; give --proof or --save-instance a file")
    outputs = [options.proof, options.save_instance, options.checkpoint]
    if len(paths := [os.path.realpath(path) for path in outputs if path]) > len(set(paths)):
        raise InputError("--proof, --save-instance and --checkpoint each need a file of their own")
    if options.proof:
        require_writable(options.proof, options.files)
    save_instance(options, instance)
    refusal = None
    with LiveLine(also_in_logs=bool(options.checkpoint or options.scheduler)) as line:
        try:
            result = solve(
                instance,
                **settings,
                proof=bool(options.proof),
                prove_bound=options.prove_bound,
                checkpoint=options.checkpoint,
                scheduler=options.scheduler,
                initial=read_swaps(options.initial, options.encoding) if options.initial else None,
                on_progress=lambda progress: display(line, progress),
            )
        except NoSchedule as error:
            refusal, result = error, error.shallowest
        answer_is_ready()
    data = _marked(options, result.to_dict())
    if refusal is not None:
        note(f"tokenswap: {'with happy leaves fixed, ' * options.fix_happy_leaves}{refusal}")
        data = _marked(options, refusal.to_dict()) | {"shallowest": data}
    if options.scheduler is not None:  # as for several files
        data["results"] = [{"file": (options.files or [options.graph])[0], **data}]
    try:  # neither output is lost to a failure of the other
        if result.proof is not None:
            write_file(options.proof, dump_json(result.proof) + "\n")
        elif options.proof:
            note(
                "tokenswap: note: no proof was written, because the search did not finish; "
                "--prove-bound gives one of the lower bound"
            )
        if (higher := result.unchecked_lower_bound) is not None:
            note(
                f"tokenswap: note: the bound {higher} has no certificate that `verify` can check, "
                f"so {result.lower_bound} is reported"
            )
    finally:
        show(options, data, lambda: _text(data))
    return _EXIT_STATUS.get(data["status"], 0)


def _solve_many(
    options: argparse.Namespace, instances: list[Instance], settings: dict[str, Any]
) -> int:
    """One core to a file. Ctrl-C prints the best so far of the files that were begun."""
    from functools import partial

    from tokenswap.runtime.batch import Batch
    from tokenswap.runtime.limits import Limits
    from tokenswap.solving.batch_item import solve_or_explain

    limits = Limits(None, settings["memory_limit"], settings["workers"])
    settings["workers"] = 1
    if options.scheduler is None:
        settings["memory_limit"] = limits.memory // min(limits.workers, len(instances)) + 1
    files = options.files or [options.graph]
    results = [{"file": file, "error": "not reached"} for file in files]
    try:
        with LiveLine(also_in_logs=True) as line:
            batch = Batch(limits.workers, options.scheduler, line.count, is_anytime=True)
            for at, data in batch.as_completed(partial(solve_or_explain, **settings), instances):
                results[at] = {"file": files[at], **_marked(options, data)}
                if data.get("stopped") == "interrupted" and batch.is_here(len(instances)):
                    raise KeyboardInterrupt
    finally:
        lines = (f"{printable(r['file'])}: {r.get('error') or _summary(r)}" for r in results)
        report = {**(results[0] if len(results) == 1 else {}), "results": results}
        show(options, report, lambda: "\n".join(lines))
    statuses = {2 if "error" in own else _EXIT_STATUS.get(own["status"], 0) for own in results}
    return 2 if 2 in statuses else max(statuses)


def _summary(data: dict[str, Any]) -> str:
    status = " with ".join(data[key] for key in ("status", "restriction") if key in data)
    if "shallowest" in data:
        least, best = data["depth_lower_bound"], data["shallowest"]["cost"]
        return f"{status} for depth {data['max_depth']}: best depth {best}, lower bound {least}"
    aim = "depth" if data.get("objective") == "depth" else "cost"
    summary = f"{status}: {aim} {data['cost']}, lower bound {data['lower_bound']}"
    if "depth_lower_bound" in data:
        summary += f", depth {data['depth']}, lower bound {data['depth_lower_bound']}"
    elif "max_depth" in data:
        summary += f", depth {data['depth']} of at most {data['max_depth']}"
    if (swaps := data["swaps"]) is not None:
        summary += f", {len(swaps)} swap{'s' * (len(swaps) != 1)} replayed"
    elif "block_moves" in data:
        summary += f", {counted(len(data['block_moves']), 'block move')} replayed"
    if "success_probability" in data:
        summary += f", no swap fails with probability {data['success_probability']:.4g}"
    if "budget" in data:
        verdict = {True: "within", False: "no schedule within", None: "undecided for"}
        summary += f"; {verdict[data['within_budget']]} the budget {data['budget']}"
    stopped = f", stopped: {data['stopped']}" if "stopped" in data else ""
    # Presolve can leave a model nothing to do, and whoever asked for one should know.
    is_asked = data["method"] in checks.BACK_ENDS and "closed_by" in data
    closed = f", closed by the {data['closed_by']}" if is_asked else ""
    return f"{summary} ({data['method']}, {data['seconds']:.2f} s{closed}{stopped})"


def _text(data: dict[str, Any]) -> str:
    swaps = (f"{printable(u)} {printable(v)}" for u, v in data.get("swaps") or ())
    if "block_moves" in data:
        swaps = (f"{printable(u)} {printable(v)} {k}" for u, v, k in data["block_moves"])
    if "layers" in data:
        swaps = (
            ", ".join(f"{printable(u)} {printable(v)}" for u, v in own) for own in data["layers"]
        )
    return "\n".join([*swaps, _summary(data)])
