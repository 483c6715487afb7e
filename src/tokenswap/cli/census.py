"""Search the whole Cayley graph of every tree of one size."""

from __future__ import annotations

import argparse
from typing import Any

from tokenswap.cli.common import LiveLine, add_batch, add_checkpoint, add_json, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("question", choices=("happy-leaf", "diameter"))
    parser.add_argument("-n", "--vertices", type=int, required=True, metavar="N", help="1 to 11")
    add_batch(parser)
    add_checkpoint(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.batch.processes import Batch
    from tokenswap.studies.census import diameters, happy_leaf_census

    count, text = (
        (diameters, _diameters) if options.question == "diameter" else (happy_leaf_census, _leaves)
    )
    with LiveLine(also_in_logs=True) as line:
        batch = Batch(options.workers, options.scheduler, line.count)
        report = count(options.vertices, batch, options.checkpoint)
    show(options, report, lambda: text(report))
    return 0


def _edges(tree: dict[str, Any]) -> str:
    return " ".join(f"{u}-{v}" for u, v in tree["edges"])


def _diameters(report: dict[str, Any]) -> str:
    rows = [f"{tree['diameter']:>8}  {_edges(tree)}" for tree in report["trees"]]
    return "\n".join(["diameter  edges", *rows])


def _leaves(report: dict[str, Any]) -> str:
    lines = []
    for tree in report["counterexamples"]:
        example = tree["examples"][0]
        lines.append(
            f"{_edges(tree)}: {tree['placements']} placements, such as {example['start']} "
            f"({example['optimum']} swaps, {example['leaves_fixed']} with happy leaves fixed)"
        )
    found, trees = len(report["counterexamples"]), report["trees"]
    return "\n".join([*lines, f"{found} of {trees} trees have a counterexample"])
