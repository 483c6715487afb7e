"""Look for an algorithm's worst ratio to the optimum, on trees of distinct tokens.

Up to 9 vertices it tries every tree and permutation, and beyond it searches locally.
"""

from __future__ import annotations

import argparse
import json
from typing import Any

from tokenswap.cli.common import LiveLine, add_batch, add_json, show
from tokenswap.problem.options import APPROXIMATIONS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, names = parser.add_argument, ", ".join(APPROXIMATIONS)
    add("algorithm", metavar="ALGORITHM", help=f"{names}, module:function or file.py:function")
    add("-n", "--vertices", type=int, required=True, metavar="N", help="2 to 60")
    add("--time-limit", type=float, default=60, metavar="S", help="of a local search (default: 60)")
    add("--seed", type=int, default=0, help="of a local search")
    add_batch(parser)
    add_json(parser)


def run(options: argparse.Namespace) -> int:
    from tokenswap.studies.hunting import hunt

    keys = "algorithm", "vertices", "time_limit", "seed", "workers", "scheduler"
    with LiveLine(also_in_logs=True) as line:
        found = hunt(**{key: vars(options)[key] for key in keys}, on_progress=line.count)
    show(options, data := found.to_dict(), lambda: _text(data, options.vertices))
    return 1 if found.fault else 0


def _text(data: dict[str, Any], size: int) -> str:
    instance = json.dumps(data["worst_instance"])
    if data["fault"]:
        return f"{instance}\nno schedule there: {data['fault']}"
    ratio = f"{data['cost']}/{data['optimum']} = {data['worst_ratio']:.4f}"
    if data["exhaustive"]:
        cases = f"all {data['tried']:,} cases of {size} vertices, with one numbering of each tree"
        return f"{instance}\nworst ratio {ratio}, over {cases}"
    ratio = ratio if data["is_proved"] else f"at least {ratio}"
    return f"{instance}\nratio {ratio}, the worst of {data['tried']:,} cases; others may be worse"
