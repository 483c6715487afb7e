"""Replay a result, and check its proof."""

from __future__ import annotations

import argparse
import os
from functools import partial
from typing import TYPE_CHECKING, Any

from tokenswap.cli.common import LiveLine, add_encoding, add_json, add_objective, note, show
from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.replay import CheckFailed

if TYPE_CHECKING:
    from tokenswap.problem.instance import Instance
    from tokenswap.proofs.verifying import Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance in JSON")
    parser.add_argument("result", metavar="RESULT", help="as `solve --json` prints it")
    parser.add_argument("--proof", metavar="FILE", help="as `solve --proof` writes it")
    parser.add_argument(
        "--extract", metavar="DIR", help="write the proof's CNF and log there, for another checker"
    )
    parser.add_argument("--workers", type=int, metavar="N", help="cores to use (default: all)")
    add_objective(parser, None)
    add_encoding(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.formats.documents import read_instance, read_json
    from tokenswap.proofs.verifying import restricted, verify

    instance = read_instance(options.instance, options.encoding)
    result = read_json(options.result, options.encoding)
    proof = (read_json(options.proof) or {}) if options.proof else None
    if options.extract and proof is None:
        raise InputError("extract: it needs --proof")
    if (
        options.objective
        and isinstance(result, dict)
        and result.setdefault("objective", options.objective) != options.objective
    ):
        raise InputError(f"objective: the result is for {quoted(result['objective'])}")
    with LiveLine(also_in_logs=True) as line:
        tell = partial(setattr, line, "text")
        verdict = verify(instance, result, proof, workers=options.workers, on_progress=tell)
    show(options, verdict.to_dict(), lambda: _text(verdict, result))
    if options.extract and verdict:
        own = result if "swaps" in result else result.get("shallowest", result)
        _extract(restricted(instance, own)[0], proof, options.extract)
    return 0 if verdict else 1


def _text(verdict: Verdict, result: dict[str, Any]) -> str:
    if not verdict:
        return f"invalid: {verdict.reason}"
    aim = result.get("objective", "cost" if "swaps" in result else "depth")
    claim = verdict.reason or "optimality not checked"
    if (bound := verdict.proven_lower_bound) is not None:
        claim = "proved optimal" if verdict.proven_optimal else f"lower bound {bound} proved"
        claim += f" within {verdict.max_depth} layers" * (verdict.max_depth is not None)
    if (layers := verdict.proven_depth_lower_bound) is not None:
        claim += f"; {layers} layers proved necessary" + " at this cost" * aim.startswith("cost")
    return f"valid: {'depth' if aim == 'depth' else 'cost'} {verdict.cost}, {claim}"


def _extract(instance: Instance, proof: object, folder: str) -> None:
    from tokenswap.formats.text import make_folder, write_file
    from tokenswap.proofs.extraction import clausal_files

    try:
        files = dict(clausal_files(instance, proof))
    except CheckFailed as failure:  # a depth proof may hold entries that its verdict did not need
        raise InputError(f"extract: {failure}") from None
    if not files:
        raise InputError("extract: no SAT solver had a part in this proof, so it has no CNF")
    make_folder(folder)
    for name, text in files.items():
        write_file(os.path.join(folder, name), text)
    note(f"tokenswap: wrote {', '.join(files)} in {folder}")
