"""What the commands that solve share: their input, their limits and their progress."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from tokenswap.cli.common import LiveLine, add_encoding, add_graph_format, note
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import RATES_AS

if TYPE_CHECKING:
    from tokenswap.problem.instance import Instance
    from tokenswap.problem.result import Progress


def add_limits(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, metavar="S", help="seconds")
    add("--memory-limit", metavar="SIZE", help="such as 500M or 8G (default: half the machine)")
    add("--workers", type=int, metavar="N", help="cores to use (default: all, up to 8)")


def add_repeating(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--work-limit", type=float, metavar="W", help="about seconds, but the result repeats")
    add("--seed", type=int, metavar="N", help="of the random choices (default: 0)")


def add_graph_input(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("input without JSON").add_argument
    add("--graph", metavar="G", help="a graph file, or a name such as grid:3x4")
    add_graph_format(add)
    add(
        "--start", "--tokens", metavar="TOKENS", help="2,0,1 or a=red,b=blue, or a CSV or JSON file"
    )
    add("--cycles", action="store_true", help="--start is in cycle notation, as in (0 3 6)")
    add("--target", metavar="TOKENS", help="default: each token to the vertex of its name")
    add("--weights", metavar="W", help="such as red=3,blue=1.5")
    for flag, what in (("--edge-costs", "costs"), ("--error-rates", "two-qubit error rates")):
        text = f"take the edges' {what} from the graph file's column or attribute"
        add(flag, nargs="?", const=True, metavar="NAME", help=text)
    add("--rates-as", choices=RATES_AS, metavar="HOW", help=f"they are: {', '.join(RATES_AS)}")
    add("--decimal", choices=("point", "comma"), help="the mark in those numbers, if in doubt")
    add("--save-instance", metavar="FILE", help="also write it as JSON, for `verify` and `draw`")
    add_encoding(parser)


def instances_in(options: argparse.Namespace) -> list[Instance]:
    from tokenswap.problem.documents import NotAnInstance, read_instance
    from tokenswap.problem.edge_data import wanted_values

    tokens = options.start, options.target, options.weights
    wanted = wanted_values(
        options.edge_costs, options.error_rates, options.rates_as, options.decimal
    )
    if wanted and not options.graph:
        raise InputError(f"{wanted.key}: the flag is for --graph; in JSON, use that key")
    if options.files and not any([options.graph, options.graph_format, options.cycles, *tokens]):
        try:
            instances = [read_instance(file, options.encoding) for file in options.files]
        except NotAnInstance as error:
            hint = "if this file is a graph, give it as --graph FILE, with --start TOKENS"
            raise InputError(f"{error}; {hint}") from None
    elif options.graph and options.start and not options.files:
        from tokenswap.formats.assembly import assemble

        choices = {key: vars(options)[key] for key in ("graph_format", "cycles", "encoding")}
        instance, summary = assemble(options.graph, *tokens, **choices, wanted=wanted)
        note(f"tokenswap: {summary}")
        instances = [instance]
    else:
        raise InputError("give either instance files, or --graph and --start")
    return instances


def save_instance(options: argparse.Namespace, instance: Instance) -> None:
    from tokenswap.problem.documents import dump_json
    from tokenswap.problem.files import require_writable, write_file

    if options.save_instance:
        require_writable(options.save_instance, [options.graph, options.start, *options.files])
        write_file(options.save_instance, dump_json(instance.to_dict()) + "\n")


def display(line: LiveLine, progress: Progress) -> None:
    if progress.message:
        note(f"tokenswap: {progress.message}")
    line.text = f"cost {progress.cost}  bound {progress.lower_bound}"
    if progress.lower_bound:
        line.text += f"  gap {float(progress.cost) / float(progress.lower_bound) - 1:.1%}"
    if progress.depth is not None:
        line.text += f"  depth {progress.depth}  bound {progress.depth_lower_bound}"
    if progress.next_bound_seconds is not None:
        line.text += f"  next bound in about {_duration(progress.next_bound_seconds)}"


def _duration(seconds: float) -> str:
    """To one digit, which is all that a forecast is good for."""
    for length, unit, most in (
        (1, "s", 90),
        (60, "min", 90),
        (3600, "h", 48),
        (86400, "days", 999),
    ):
        if seconds < most * length:
            return f"{max(1, float(f'{seconds / length:.1g}')):.0f} {unit}"
    return "years"
