"""Measure repeatable solves and first calls, for docs/benchmarks.md.

    python benchmarks/repeatable.py [SECTION ...]

The sections are units, speed and start.
"""

from __future__ import annotations

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import Any

from few_tokens import few, run_sections

import tokenswap
from tokenswap import generate

Case = tuple[tokenswap.Instance, dict[str, Any]]
ONE_CALL = """
import networkx, tokenswap
grid = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(5, 5))
tokenswap.graph_token_swapper(grid, {v: 7 * v % 25 for v in grid})
"""


def unproved() -> dict[str, Case]:
    return {
        "annealing": (generate("tree", 300, seed=1), {}),
        "branch and bound": (generate("tree", 34, seed=1), {}),
        "bounded search": (generate("tree", 40, seed=1, colours=8, weights=9), {}),
        "windows": (generate("tree", 300, seed=1, colours=4, weights=9), {}),
        "few tokens": (few("heavy-hex:7", 16, 700, is_fixed=False), {}),
        "exhaustive": (generate("tree", 13, seed=1), {"method": "exhaustive"}),
        "depth": (generate("tree", 100, seed=1), {"objective": "depth"}),
        "cost then depth": (generate("tree", 40, seed=1), {"objective": "cost-then-depth"}),
        **{
            method: (generate("tree", 20, seed=1), {"method": method, "presolve": False})
            for method in ("sat", "cpsat", "milp")
        },
    }


def units() -> None:
    """How long a unit of work takes on each route."""
    for name, (instance, options) in unproved().items():
        result = tokenswap.solve(instance, work_limit=3, time_limit=20, **options)
        print(f"{name}: {result.seconds / 3:.2f} s a unit, stopped by {result.stopped}", flush=True)


def speed() -> None:
    """The time to a proof with a seed, over that on one worker without one."""
    families: dict[str, tuple[int, dict[str, Any], dict[str, Any]]] = {
        "trees of 22": (22, {}, {}),
        "weighted trees of 18": (18, {"weights": 9}, {}),
        "four colours on 50": (50, {"colours": 4}, {}),
        "sat on 12": (12, {}, {"method": "sat", "presolve": False}),
        "depth on 16": (16, {}, {"objective": "depth"}),
    }
    ratios = []
    for name, (size, shape, options) in families.items():
        own = []
        for seed in range(5):
            instance = generate("tree", size, seed=seed, **shape)
            plain = tokenswap.solve(instance, workers=1, **options)
            seeded = tokenswap.solve(instance, seed=0, **options)
            own.append(seeded.seconds / plain.seconds)
        print(f"{name}: {statistics.geometric_mean(own):.2f}", flush=True)
        ratios += own
    print(f"all: {statistics.geometric_mean(ratios):.2f}")


def _seconds(cache: str, *arguments: str) -> float:
    began, environment = time.perf_counter(), os.environ | {"NUMBA_CACHE_DIR": cache}
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - began


def start() -> None:
    lines = {
        "compile": ("-m", "tokenswap", "compile"),
        "solve happy-leaf": ("-m", "tokenswap", "solve", "happy-leaf"),
        "one call of the drop-in": ("-c", ONE_CALL),
    }
    with tempfile.TemporaryDirectory() as full:
        print(f"compile: {(whole := _seconds(full, *lines.pop('compile'))):.1f} s")
        for name, line in lines.items():
            with tempfile.TemporaryDirectory() as empty:
                cold = _seconds(empty, *line)
            warm = statistics.median(_seconds(full, *line) for _ in range(3))
            print(f"{name}: first {cold:.2f} s, {cold / whole:.2f} of that; later {warm:.2f} s")


if __name__ == "__main__":
    run_sections(units, speed, start)
