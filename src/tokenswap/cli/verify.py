"""Replay a result, and check its proof."""

from __future__ import annotations

import argparse

from tokenswap.cli.common import add_encoding, add_json, show


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("instance", metavar="INSTANCE", help="an instance in JSON")
    parser.add_argument("result", metavar="RESULT", help="as `solve --json` prints it")
    parser.add_argument("--proof", metavar="FILE", help="as `solve --proof` writes it")
    add_encoding(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.formats.documents import read_instance, read_json
    from tokenswap.proofs.verifying import verify

    instance = read_instance(options.instance, options.encoding)
    result = read_json(options.result, options.encoding)
    proof = (read_json(options.proof) or {}) if options.proof else None
    verdict = verify(instance, result, proof)
    claim = (
        "proved optimal" if verdict.proven_optimal else verdict.reason or "optimality not checked"
    )
    text = f"valid: cost {verdict.cost}, {claim}" if verdict else f"invalid: {verdict.reason}"
    show(options, verdict.to_dict(), lambda: text)
    return 0 if verdict else 1
