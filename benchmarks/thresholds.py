"""Look for cliffs where the table of routes changes its plan, for docs/benchmarks.md.

    python benchmarks/thresholds.py [SECONDS]

Each instance is solved just below a threshold, and again with one idle leaf more. That leaf can
hardly change the optimum, so the two results should be alike.
"""

from __future__ import annotations

import random
import sys
import warnings
from typing import Any

from few_tokens import few

import tokenswap
from tokenswap import generate
from tokenswap.runtime.compiling import load_kernels
from tokenswap.solving.kernels import SOLVER_KERNELS


def with_idle_leaf(instance: tokenswap.Instance) -> tokenswap.Instance:
    """Its token has the commonest colour, or a new one where all differ."""
    data = instance.to_dict()
    leaf, start = len(data["vertices"]), data["start"]
    commonest = max(start, key=start.count)
    colour = commonest if start.count(commonest) > 1 else leaf
    data["edges"].append([random.Random(0).randrange(leaf), leaf])
    for key, value in (("vertices", leaf), ("start", colour), ("target", colour)):
        data[key].append(value)
    return tokenswap.Instance.from_dict(data)


def cases() -> dict[str, tuple[tokenswap.Instance, dict[str, Any]]]:
    return {
        "tiny, 8": (generate("tree", 8, seed=1), {}),
        "windows from 36": (generate("tree", 35, seed=1, colours=6), {}),
        "windows to 2,000": (generate("tree", 2000, seed=1, colours=3), {}),
        "search, 40": (generate("tree", 40, seed=1), {}),
        "search, 64": (generate("tree", 64, seed=1, colours=20), {}),
        "few tokens, a quarter": (few("grid:7x9", 16, 1, is_fixed=False), {}),
        "the search's LP, 200": (generate("tree", 200, seed=1, colours=60), {}),
        "more tries, 3,000": (generate("tree", 3000, seed=1), {}),
        **{
            f"depth, {size:,}": (generate("tree", size, seed=1), {"objective": "depth"})
            for size in (30, 50, 150, 3000)
        },
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    load_kernels(SOLVER_KERNELS)
    seconds = float(sys.argv[1]) if sys.argv[1:] else 3.0
    for name, (instance, options) in cases().items():
        pair = (instance, with_idle_leaf(instance))
        below, above = (tokenswap.solve(own, time_limit=seconds, **options) for own in pair)
        print(
            f"{name}: [{below.lower_bound}, {below.cost}] and [{above.lower_bound}, {above.cost}]",
            flush=True,
        )
