"""The command line, which `tokenswap verify` and `python -m tokenswap.checker` share."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import replace

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.options import OBJECTIVES, available_cores, checked_bytes, checked_workers

Say = Callable[[str], None]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="an instance in JSON")
    add("result", metavar="RESULT", help="as `solve --json` prints it")
    add("--proof", metavar="FILE", help="as `solve --proof` writes it")
    add(
        "--extract",
        metavar="DIR",
        help="write the proof's CNFs and logs there, for another checker",
    )
    add("--workers", type=int, metavar="N", help="cores to use (default: all)")
    add("--memory-limit", metavar="SIZE", help="such as 8G (default: by the size of the input)")
    add("--objective", metavar="AIM", help=f"{', '.join(OBJECTIVES)} (default: as in RESULT)")
    add("--encoding", help="of input files that are not Unicode, such as cp1251")
    add("--json", action="store_true", help="print one JSON document")


def run(options: argparse.Namespace, progress: Say, answer: Say, note: Say) -> int:
    """Returns the exit status."""
    from tokenswap.checker.context import Context
    from tokenswap.checker.verifying import judge
    from tokenswap.problem.documents import dump_json, read_instance, read_json

    instance = read_instance(options.instance, options.encoding)
    result = read_json(options.result, options.encoding)
    proof = (read_json(options.proof) or {}) if options.proof else None
    if options.extract and proof is None:
        raise InputError("extract: it needs --proof")
    aim = options.objective
    if aim and isinstance(result, dict) and result.setdefault("objective", aim) != aim:
        raise InputError(f"objective: the result is for {quoted(result['objective'])}")
    context = Context(checked_workers(options.workers) or available_cores(), progress)

    def check(context: Context) -> bool:
        verdict = judge(instance, result, proof, context, checked_bytes(options.memory_limit))
        answer(dump_json(verdict.to_dict()) if options.json else verdict.sentence)
        return verdict.valid

    if not options.extract:
        return 0 if check(context) else 1
    from tokenswap.checker.extraction import extracting

    with extracting(instance) as extraction:
        if not check(replace(context, on_refutation=extraction.add)):
            return 1
        for line in extraction.save(options.extract, context):
            note(f"tokenswap: {line}")
    return 0
