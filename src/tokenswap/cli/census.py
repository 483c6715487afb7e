"""Search the whole Cayley graph of every tree of one size."""

from __future__ import annotations

import argparse
import json
from typing import Any

from tokenswap.cli.common import LiveLine, add_batch, add_checkpoint, add_json, show
from tokenswap.problem.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    questions = "happy-leaf", "diameter", "minimal-trees", "peeling"
    parser.add_argument("question", choices=questions, help="what to find out")
    parser.add_argument(
        "-n", "--vertices", type=int, required=True, metavar="N",
        help="1 to 11, or to 8 for peeling; that and minimal-trees take every size up to it",
    )  # fmt: skip
    add_batch(parser)
    add_checkpoint(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.runtime.batch import Batch
    from tokenswap.studies import census
    from tokenswap.studies.peeling import peeling_census

    if options.question == "peeling" and options.checkpoint:
        raise InputError("checkpoint: peeling takes none")
    count, text = {
        "diameter": (census.diameters, _diameters),
        "happy-leaf": (census.happy_leaf_census, _leaves),
        "minimal-trees": (census.minimal_trees, _minimal),
        "peeling": (lambda size, batch, _: peeling_census(size, batch), _peeling),
    }[options.question]
    with LiveLine(also_in_logs=True) as line:
        batch = Batch(options.workers, options.scheduler, line.count)
        report = count(options.vertices, batch, options.checkpoint)
    show(options, report, lambda: text(report))
    return 0


def _minimal(report: dict[str, Any]) -> str:
    lines = []
    for row in report["sizes"]:
        lines.append(
            f"{row['vertices']} vertices: {row['lacking']} of {row['trees']} trees lack the "
            f"property, {len(row['minimal'])} minimal; {row['containing']} contain a smaller one, "
            f"of which {len(row['containing_but_not_lacking'])} have it all the same"
        )
        lines += (f"  {_example(tree)}" for tree in row["minimal"])
    return "\n".join(lines)


def _peeling(report: dict[str, Any]) -> str:
    lines = []
    for row in report["sizes"]:
        lines.append(
            f"{row['family']}, {row['vertices']} vertices: fails on {row['failures']:,} of "
            f"{row['cases']:,}"
        )
        if own := row["smallest"]:
            lines.append(
                f"  {own['peeled']} against {own['optimum']}: {json.dumps(own['instance'])}"
            )
    return "\n".join(lines)


def _edges(tree: dict[str, Any]) -> str:
    return " ".join(f"{u}-{v}" for u, v in tree["edges"])


def _diameters(report: dict[str, Any]) -> str:
    rows = [f"{tree['diameter']:>8}  {_edges(tree)}" for tree in report["trees"]]
    return "\n".join(["diameter  edges", *rows])


def _example(tree: dict[str, Any]) -> str:
    example = tree["examples"][0]
    return (
        f"{_edges(tree)}: {tree['placements']} placements, such as {example['start']} "
        f"({example['optimum']} swaps, {example['leaves_fixed']} with happy leaves fixed)"
    )


def _leaves(report: dict[str, Any]) -> str:
    found, trees = report["counterexamples"], report["trees"]
    return "\n".join(
        [*map(_example, found), f"{len(found)} of {trees} trees have a counterexample"]
    )
