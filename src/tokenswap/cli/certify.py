"""Test a polynomial algorithm against the exact models."""

from __future__ import annotations

import argparse
from typing import Any

from tokenswap.cli.common import LiveLine, add_batch, add_json, add_model, note, show
from tokenswap.problem.errors import InputError
from tokenswap.problem.options import CERTIFIED

_MOST_SAVED = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("shape", choices=CERTIFIED, help="whose algorithm to test")
    add("--max-vertices", type=int, default=6, metavar="N", help="default: 6")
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
    from tokenswap.runtime.batch import Batch
    from tokenswap.studies.certification import CertificationPlan

    keys = ("max_vertices", "backend", "samples", "seed", "time_limit", "model")
    plan = CertificationPlan(options.shape, **{key: vars(options)[key] for key in keys})
    if options.save != ".":
        require_writable(Path(options.save, "mismatch.json"))
    with LiveLine(also_in_logs=True) as line:
        report = plan.run(Batch(options.workers, options.scheduler, line.count)).to_dict()
    names = (Path(options.save, f"{options.shape}-mismatch-{n}.json") for n in range(1, 10**6))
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
    lines = ["variant            vertices  cases"]
    for row in report["coverage"]:
        how = "all up to symmetry" if row["exhaustive"] else "sampled"
        lines.append(f"{row['variant']:<18} {row['vertices']:>8} {row['cases']:>6}  {how}")
    lines += [f"{branch} reached in {count} cases" for branch, count in report["reached"].items()]
    lines += [f"mismatch: {m['reason']}: {m['file']}" for m in report["mismatches"][:_MOST_SAVED]]
    lines += [f"undecided: {case['reason']}" for case in report["undecided"][:_MOST_SAVED]]
    lines.append(f"covered: {report['covered']}")
    verdict = {True: "certified", False: "NOT optimal", None: "undecided"}[report["optimal"]]
    counts = f"{len(report['mismatches'])} mismatches, {len(report['undecided'])} undecided"
    return "\n".join([*lines, f"{verdict}: {report['checked']} checked, {counts}"])
