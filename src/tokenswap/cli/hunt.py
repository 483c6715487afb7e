"""Look for an algorithm's worst ratio to the optimum, on the graphs of a class.

It tries every case where they are few, and otherwise it searches locally.
"""

from __future__ import annotations

import argparse
import json
from typing import Any

from tokenswap.cli.common import add_batch, add_json, show
from tokenswap.cli.examining import add_subject, examining


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add_subject(parser)
    add("-n", "--vertices", type=int, metavar="N", help="2 to 60; for a file, the most")
    add("--time-limit", type=float, default=60, metavar="S", help="of a local search (default: 60)")
    add("--seed", type=int, default=0, help="of a local search")
    add_batch(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.studies.hunting import hunt

    with examining(options, "vertices") as keywords:
        found = hunt(**keywords)
    show(options, data := found.to_dict(), lambda: _text(data, options.vertices))
    return 1 if found.fault else 0


def _text(data: dict[str, Any], size: int | None) -> str:
    instance = json.dumps(data["worst_instance"])
    if data["fault"]:
        return f"{instance}\nno schedule there: {data['fault']}"
    ratio = f"{data['cost']}/{data['optimum']} = {data['worst_ratio']:.4f}"
    if data["exhaustive"]:
        cases = f"all {data['tried']:,} cases" + f" of {size} vertices" * (size is not None)
        cases += f", with one numbering of each {'tree' if data['class'] == 'tree' else 'graph'}"
        return f"{instance}\nworst ratio {ratio}, over {cases}"
    ratio = ratio if data["is_proved"] else f"at least {ratio}"
    return f"{instance}\nratio {ratio}, the worst of {data['tried']:,} cases; others may be worse"
