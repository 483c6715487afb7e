"""Test an algorithm against the exact models, on the small graphs of a class."""

from __future__ import annotations

import argparse
import re
from typing import Any

from tokenswap.cli.common import add_batch, add_json, add_model, note, printable, show
from tokenswap.cli.examining import add_subject, examining
from tokenswap.problem.errors import InputError

_MOST_SAVED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_subject(parser)
    add("--max-vertices", type=int, metavar="N", help="default: 6, or all graphs of a file")
    add(
        "--backend",
        "--method",
        choices=("sat", "cpsat", "milp"),
        default="sat",
        help="default: sat",
    )
    add_model(parser)
    add("--samples", type=int, default=60, help="for each size and variant too large to list")
    add("--seed", type=int, default=0, help="of the samples")
    add("--time-limit", type=float, default=30, metavar="S", help="for each case (default: 30)")
    add("--save", default=".", metavar="DIR", help="where mismatches go (default: here)")
    add_batch(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from pathlib import Path

    from tokenswap.problem.documents import dump_json
    from tokenswap.problem.files import require_writable, write_file
    from tokenswap.studies.certification import certify

    if options.save != ".":
        require_writable(Path(options.save, "mismatch.json"))
    with examining(options, "max_vertices", "backend", "samples", "model") as keywords:
        report = certify(**keywords).to_dict()
    stem = re.sub(r"[^\w-]", "", options.algorithm.rpartition(":")[2])
    names = (Path(options.save, f"{stem}-mismatch-{n}.json") for n in range(1, 10**6))
    unused = (name for name in names if not name.exists())
    for mismatch in report["mismatches"][:_MOST_SAVED]:
        mismatch["file"], text = str(next(unused)), dump_json(mismatch["instance"])
        try:
            write_file(mismatch["file"], text + "\n")
        except InputError as error:
            note(f"tokenswap: note: {error}; its instance is {text}")
            mismatch["file"] = None
    show(options, report, lambda: _text(report))
    return 1 if report["mismatches"] else 0


def _text(report: dict[str, Any]) -> str:
    numbering = "renumbered at random" if report["renumbered"] else "in our numbering"
    width = max(18, *(len(row["variant"]) for row in report["coverage"]))
    lines = [
        f"{printable(report['algorithm'])} on {printable(report['class'])}, {report['sizes'][0]} "
        f"to {report['sizes'][-1]} vertices, {numbering}, against the {report['model']} model on "
        f"{report['backend']}",
        f"{'variant':<{width}} vertices  cases",
    ]
    for row in report["coverage"]:
        figures = f"{row['vertices']:>8} {row['cases']:>6}"
        lines.append(f"{row['variant']:<{width}} {figures}  {row['covers']}")
    lines += [f"{branch} reached in {count} cases" for branch, count in report["reached"].items()]
    lines += [f"mismatch: {m['reason']}: {m['file']}" for m in report["mismatches"][:_MOST_SAVED]]
    lines += [f"undecided: {case['reason']}" for case in report["undecided"][:_MOST_SAVED]]
    lines.append(f"covered: {report['covered']}")
    verdict = {True: "certified", False: "NOT optimal", None: "undecided"}[report["optimal"]]
    counts = f"{len(report['mismatches'])} mismatches, {len(report['undecided'])} undecided"
    return "\n".join([*lines, f"{verdict}: {report['checked']} checked, {counts}"])
