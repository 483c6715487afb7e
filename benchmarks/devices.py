"""Measure unequal edges, and cost together with depth, for docs/benchmarks.md.

    python benchmarks/devices.py [SECTION ...]

The sections are exact, noisy, reach, fronts, both and shallow.
"""

from __future__ import annotations

import json
import os
import random
import statistics
import sys
from pathlib import Path
from typing import Any

from routing import case

import tokenswap
from tokenswap.engines.depth import flattening
from tokenswap.problem.layers import depth_in
from tokenswap.runtime.compiling import load_kernels
from tokenswap.solving.kernels import SOLVER_KERNELS

REFERENCE = Path(__file__).resolve().parent.parent / "tests" / "reference"
SEEDS = range(300, 300 + int(os.environ.get("SEEDS", "3")))


def reference(name: str) -> list[tuple[tokenswap.Instance, dict[str, Any]]]:
    lines = map(json.loads, (REFERENCE / f"{name}.jsonl").read_text().splitlines())
    return [(tokenswap.Instance.from_dict(line["instance"]), line) for line in lines]


def noisy_case(name: str, seed: int, share: float = 1) -> tokenswap.Instance:
    """Costs spread as a device's errors do: about 100, and now and then several times that."""
    (graph, mapping), draw = case(name, seed, share), random.Random(seed).lognormvariate
    for *_, data in graph.edges(data=True):
        data["cost"] = round(100 * draw(0, 0.6)) or 1
    return tokenswap.Instance.from_networkx(graph, mapping, edge_costs="cost")


def outcome(result: tokenswap.Result) -> str:
    gap = float(result.cost / result.lower_bound) - 1
    return f"{gap:.1%}" if gap else f"{result.seconds:.1f} s"


def exact() -> None:
    for method in ("auto", "sat"):
        times = []
        for instance, line in reference("edge-costs"):
            result = tokenswap.solve(instance, method, 60, presolve=method == "auto")
            if not result.lower_bound <= line["optimum"] <= result.cost:
                raise SystemExit(f"{method} is wrong on {line['name']}")
            times += [result.seconds] * (result.status == "optimal")
        print(f"{method}: {len(times)} proved, the longest in {max(times):.1f} s", flush=True)


def noisy() -> None:
    """The reference cases, and then their families against a schedule that ignores the costs."""
    for instance, line in reference("noisy"):
        result = tokenswap.solve(instance, time_limit=10)
        print(line["name"], result.lower_bound, result.cost, line["best_known"], flush=True)
    for name, share in (("falcon", 1), ("heavy-hex:7", 1), ("heavy-hex:7", 0.3), ("grid:8x8", 1)):
        cells = []
        for instance in (noisy_case(name, seed, share) for seed in SEEDS):
            even = tokenswap.Instance.from_dict(instance.to_dict() | {"edge_costs": None})
            blind = tokenswap.verify(instance, {"swaps": tokenswap.solve(even, time_limit=2).swaps})
            result = tokenswap.solve(instance, time_limit=10)
            cells.append(f"{outcome(result)}, {1 - float(result.cost / blind.cost):.0%} saved")
        print(name, share, *cells, sep=" | ", flush=True)


def reach() -> None:
    """REACH may name other families, as a graph and its share of tokens with a home."""
    usual = "tree:16/1 tree:20/1 tree:24/1 falcon/0.25 falcon/0.5 falcon/1 heavy-hex:7/0.03"
    for name, share in (own.split("/") for own in os.environ.get("REACH", usual).split()):
        instances = (noisy_case(name, seed, float(share)) for seed in SEEDS)
        cells = (outcome(tokenswap.solve(instance, time_limit=30)) for instance in instances)
        print(name, share, *cells, sep=" | ", flush=True)


def fronts() -> None:
    times = []
    for instance, line in reference("fronts"):
        front = tokenswap.pareto(instance, time_limit=60)
        points = [{"depth": point.depth, "cost": point.cost} for point in front.front]
        times += [front.seconds] * (front.complete and points == line["front"])
    print(f"{len(times)} exact and complete, the longest in {max(times):.1f} s")


def both() -> None:
    for seed in SEEDS:
        instance = tokenswap.Instance.from_networkx(*case("falcon", seed))
        result = tokenswap.solve(instance, time_limit=60, objective="depth-then-cost")
        depths, costs = [result.depth_lower_bound, result.depth], [result.lower_bound, result.cost]
        print(f"falcon {seed}: depth {depths}, swaps {costs}, {outcome(result)}", flush=True)


def shallow() -> None:
    """The depth of a schedule for the cost alone, against that before its last step."""
    flatten, before = flattening.flatten, []

    def watched(runs: list[Any], limits: Any) -> None:
        before.append(depth_in(runs[0].swaps))
        flatten(runs, limits)

    flattening.flatten = watched
    for name in ("grid:3x3", "falcon", "grid:8x8", "heavy-hex:7"):
        instances = (tokenswap.Instance.from_networkx(*case(name, seed)) for seed in SEEDS)
        ratios = [tokenswap.solve(own, time_limit=2).depth / before[-1] for own in instances]
        print(f"{name}: {statistics.mean(ratios):.2f} times as deep", flush=True)


if __name__ == "__main__":
    sections = {f.__name__: f for f in (exact, noisy, reach, fronts, both, shallow)}
    load_kernels(SOLVER_KERNELS)
    for section in sys.argv[1:] or sections:
        print(f"== {section}", flush=True)
        sections[section]()
