"""Turn another solver's solution of an exported model into swaps, and replay them."""

from __future__ import annotations

import argparse

from tokenswap.cli.common import add_encoding, add_json, note, printable, show
from tokenswap.problem.errors import InputError, counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("instance", metavar="INSTANCE", help="an instance in JSON")
    add("model", metavar="MODEL", help="the file that `export` wrote for it")
    add("solution", metavar="SOLUTION", help="what the solver wrote; - is standard input")
    add_encoding(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.engines.sat.decoding import answer_in, decoded, settings_in
    from tokenswap.problem.documents import read_instance
    from tokenswap.problem.files import label, read_text
    from tokenswap.problem.replay import CheckFailed

    instance, place = read_instance(options.instance, options.encoding), label(options.solution)
    settings = settings_in(read_text(options.model), label(options.model))
    answer = answer_in(read_text(options.solution, options.encoding))
    if answer.true is None and not answer.says_none:
        raise InputError(f"{place}: expected lines such as 'v 1 -2 3' or 'x7 1', and found none")
    try:
        if answer.true is None:
            raise CheckFailed("the solver says that there is no solution; that is not checked")
        result = decoded(instance, *settings, answer.true)
    except CheckFailed as failure:
        note(f"tokenswap: {place}: {failure}")
        return 1
    lines = [f"{printable(u)} {printable(v)}" for u, v in result["swaps"]]
    figure = f"{result.get('objective', 'cost')} {result['cost']}"
    summary = f"valid: {figure}, {counted(len(lines), 'swap')} replayed, optimality not checked"
    show(options, result, lambda: "\n".join([*lines, summary]))
    return 0
