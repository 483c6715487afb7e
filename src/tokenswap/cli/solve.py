"""Find the cheapest schedule, with a proven lower bound.

A limit or Ctrl-C prints the best schedule so far.
"""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from tokenswap.cli.common import LiveLine, add_encoding, add_json, note, printable, show
from tokenswap.options import METHOD_NAMES

if TYPE_CHECKING:
    from tokenswap.problem.result import Progress


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="an instance in JSON; - is standard input")
    add("--method", default="auto", metavar="M", help=f"{', '.join(METHOD_NAMES)} (default: auto)")
    add("--time-limit", type=float, metavar="S", help="seconds")
    add("--memory-limit", metavar="SIZE", help="such as 500M or 8G (default: half the machine)")
    add("--workers", type=int, metavar="N", help="cores to use (default: all, up to 8)")
    add("--no-presolve", action="store_true", help="sat, cpsat and milp prove it alone")
    add("--proof", metavar="FILE", help="write a proof of optimality, for `verify`")
    add("--initial", metavar="RESULT", help="start from the swaps in this result")
    add("--cost-only", action="store_true", help="print no schedule; quick on huge paths and stars")
    add("--fix-happy-leaves", action="store_true", help="never move a leaf that starts right")
    add_encoding(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.formats.documents import dump_json, read, read_swaps
    from tokenswap.formats.text import require_writable, write_file
    from tokenswap.proofs.verifying import HAPPY_LEAVES_FIXED
    from tokenswap.solving import solve

    instance = read(options.file, encoding=options.encoding)
    if options.fix_happy_leaves:
        instance = instance.with_happy_leaves_fixed()
    if options.proof:
        require_writable(options.proof)
    with LiveLine() as line:
        result = solve(
            instance,
            options.method,
            options.time_limit,
            not options.no_presolve,
            memory_limit=options.memory_limit,
            workers=options.workers,
            proof=bool(options.proof),
            cost_only=options.cost_only,
            initial=options.initial and read_swaps(options.initial, options.encoding),
            on_progress=lambda progress: _display(line, progress),
        )
    data = result.to_dict()
    if options.fix_happy_leaves:
        data["restriction"] = HAPPY_LEAVES_FIXED
    show(options, data, lambda: _text(data))
    if result.proof is not None:
        write_file(options.proof, dump_json(result.proof) + "\n")
    elif options.proof:
        note("tokenswap: note: no proof was written, because the result is not proved optimal")
    return 0


def _display(line: LiveLine, progress: Progress) -> None:
    if progress.message:
        note(f"tokenswap: {progress.message}")
    gap = 1 - float(progress.lower_bound) / float(progress.cost) if progress.cost else 0
    line.text = f"cost {progress.cost}  bound {progress.lower_bound}  gap {gap:.1%}"


def _text(data: dict[str, Any]) -> str:
    lines = []
    if data["swaps"] is not None:
        lines = [f"{printable(u)} {printable(v)}" for u, v in data["swaps"]]
    summary = f"{data['status']}: cost {data['cost']}, lower bound {data['lower_bound']}"
    if data["swaps"] is not None:
        summary += f", {len(lines)} swap{'s' * (len(lines) != 1)} replayed"
    summary += f" ({data['method']}, {data['seconds']:.2f} s)"
    extras = [f"{key}: {data[key]}" for key in ("restriction", "stopped") if key in data]
    return "\n".join([*lines, *extras, summary])
