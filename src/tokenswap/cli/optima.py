"""Count all the cheapest schedules, and say what they have in common."""

from __future__ import annotations

import argparse
from typing import Any

from tokenswap.cli.common import add_json, printable, show
from tokenswap.cli.solving import add_graph_input, instances_in, save_instance


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", nargs="?", metavar="FILE", help="an instance in JSON; - is standard input")
    add("--list", type=int, default=0, metavar="N", help="also list up to so many")
    add("--up-to-order", action="store_true", help="list one order of swaps that commute")
    add("--time-limit", type=float, metavar="S", help="seconds")
    add("--memory-limit", metavar="SIZE", help="such as 500M or 8G (default: half the machine)")
    add("--workers", type=int, metavar="N", help="cores to use (default: all, up to 8)")
    add_json(parser)
    add_graph_input(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.studies.optima import optima

    options.files = [options.file] if options.file else []
    (instance,) = instances_in(options)
    save_instance(options, instance)
    keys = "list", "up_to_order", "time_limit", "memory_limit", "workers"
    data = optima(instance, **{key: vars(options)[key] for key in keys}).to_dict()
    show(options, data, lambda: _text(data))
    return 0


def _text(data: dict[str, Any]) -> str:
    def line(swaps: list[list[Any]]) -> str:
        return ", ".join(f"{printable(u)} {printable(v)}" for u, v in swaps) or "no swap"

    return "\n".join(
        [
            *map(line, data["schedules"]),
            f"all share: {line(data['shared_swaps'])}",
            f"moving a happy leaf: {data['moves_happy_leaf']}",
            f"cost {data['cost']}: {data['count']:,} cheapest, and {data['count_up_to_order']:,} "
            "up to the order of swaps that commute",
        ]
    )
