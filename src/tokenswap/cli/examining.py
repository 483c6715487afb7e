"""What `certify` and `hunt` share: the algorithm, the class of graphs and the variants."""

from __future__ import annotations

import argparse
import contextlib
import sys
from collections.abc import Iterator
from typing import Any

from tokenswap.cli.common import LiveLine
from tokenswap.problem.options import CLASSES, EXAMINED


def add_subject(parser: argparse.ArgumentParser) -> None:
    add, names = parser.add_argument, ", ".join(EXAMINED)
    add("algorithm", metavar="ALGORITHM", help=f"{names}, module:function or file.py:function")
    add(
        "--on", metavar="CLASS",
        help=f"{', '.join(CLASSES)}; a file in graph6; or a function that accepts trees",
    )  # fmt: skip
    variant: dict[str, Any] = {"nargs": "?", "const": True, "type": int}
    add("--colours", "--colors", metavar="K", help="also with colours, at most K", **variant)
    add("--weights", metavar="W", help="also with weights, at most W", **variant)
    add("--edge-costs", metavar="C", help="also with edge costs, at most C", **variant)
    add("--keep-numbering", action="store_true", help="for an algorithm that relies on ours")


@contextlib.contextmanager
def examining(options: argparse.Namespace, *keys: str) -> Iterator[dict[str, Any]]:
    """The keywords of the call. What a user's function prints stays out of the answer."""
    keys += "algorithm", "on", "colours", "weights", "edge_costs", "seed", "time_limit"
    given = {key: vars(options)[key] for key in (*keys, "workers", "scheduler")}
    keywords = {key: value for key, value in given.items() if value is not None}
    with LiveLine(also_in_logs=True) as line, contextlib.redirect_stdout(sys.stderr):
        yield keywords | {"renumber": not options.keep_numbering, "on_progress": line.count}
