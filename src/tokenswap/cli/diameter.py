"""Find how many swaps every permutation needs on one graph, and the farthest ones."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from tokenswap.cli.common import (
    LiveLine,
    add_checkpoint,
    add_encoding,
    add_graph_format,
    add_json,
    printable,
    show,
)

_MOST_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("graph", metavar="GRAPH", help="a file, or a name such as grid:3x4; up to 12 vertices")
    add("--list", type=int, metavar="N", help="so many of the farthest (default: 5; 1,000 in JSON)")
    add("--workers", type=int, metavar="N", help="cores to use (default: all, up to 8)")
    add_graph_format(add)
    add_encoding(parser)
    add_checkpoint(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.formats.assembly import read_graph
    from tokenswap.studies.distances import diameter

    graph = read_graph(options.graph, graph_format=options.graph_format, encoding=options.encoding)
    usual = 1000 if options.json else _MOST_SHOWN
    with LiveLine(also_in_logs=True) as line:
        data = diameter(
            graph, usual if options.list is None else options.list, workers=options.workers,
            on_progress=partial(setattr, line, "text"), checkpoint=options.checkpoint,
        ).to_dict()  # fmt: skip
    show(options, data, lambda: _text(data))
    return 0


def _text(data: dict[str, Any]) -> str:
    rows = (f"{distance:>8} {count:>13,}" for distance, count in enumerate(data["counts"]))
    farthest = (f"farthest: {','.join(map(printable, start))}" for start in data["farthest"])
    ending = f"diameter {data['diameter']}, reached by {data['counts'][-1]:,}"
    return "\n".join(["distance  permutations", *rows, *farthest, ending])
