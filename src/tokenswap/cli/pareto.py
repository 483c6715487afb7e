"""Find the least cost at each depth: the front between the two.

A limit or Ctrl-C prints the front so far.
"""

from __future__ import annotations

import argparse
from typing import Any

from tokenswap.cli.common import LiveLine, add_checkpoint, add_json, show
from tokenswap.cli.signals import answer_is_ready
from tokenswap.cli.solving import (
    add_graph_input,
    add_limits,
    add_repeating,
    display,
    instances_in,
    save_instance,
)
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import BACK_ENDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="an instance in JSON; - is standard input")
    add("--method", default="auto", choices=("auto", *BACK_ENDS), help="default: auto")
    add("--plot", metavar="FILE", help="also draw the front, in the format that the name ends in")
    add_limits(parser)
    add_repeating(parser)
    add_checkpoint(parser)
    add_json(parser)
    add_graph_input(parser)


def run(options: argparse.Namespace) -> int:
    from pathlib import Path

    from tokenswap.drawing.pictures import checked_format, draw
    from tokenswap.problem.files import require_writable, write_file
    from tokenswap.solving import pareto

    options.files = [options.file] if options.file else []
    if "-" in (options.plot, options.save_instance):
        raise InputError("standard output has the front; give --plot or --save-instance a file")
    file_format = checked_format(Path(options.plot or "").suffix[1:].lower() or "svg")
    if options.plot:
        require_writable(options.plot, [options.file, options.graph, options.start])
    (instance,) = instances_in(options)
    save_instance(options, instance)
    keys = "memory_limit", "workers", "checkpoint", "seed", "work_limit"
    settings = {key: vars(options)[key] for key in keys}
    with LiveLine(also_in_logs=bool(options.checkpoint)) as line:
        front = pareto(
            instance, options.method, options.time_limit, **settings,
            on_progress=lambda progress: display(line, progress),
        )  # fmt: skip
        answer_is_ready()
    try:  # neither output is lost to a failure of the other
        if options.plot:
            write_file(options.plot, draw(instance, front, format=file_format))
    finally:
        show(options, data := front.to_dict(), lambda: _text(data))
    return 0


def _text(data: dict[str, Any]) -> str:
    lines = [
        f"depth {point['depth']}: cost {point['cost']}, lower bound {point['lower_bound']}"
        for point in data["front"]
    ]
    ending = "complete" if data["complete"] else "not proved complete"
    if not data["complete"]:
        ending += f": any schedule has depth {data['depth_lower_bound']} or more"
        ending += f", and cost {data['lower_bound']} or more"
    stopped = f", stopped: {data['stopped']}" if "stopped" in data else ""
    return "\n".join([*lines, f"{ending} ({data['seconds']:.2f} s{stopped})"])
