"""Measure the price bound on a dozen to thirty tokens, for docs/benchmarks.md.

    python benchmarks/sparse.py [SECTION ...]

The sections are gaps, proved, mappings and lp. SEED and SEEDS choose the seeds.
"""

from __future__ import annotations

import os
import random
import statistics
import time

from few_tokens import few, run_sections
from ortools.linear_solver.python import model_builder
from routing import case

import tokenswap
from tokenswap.checker.bounds.movers import displaced_colours
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import whole_network
from tokenswap.engines.few_tokens.route_lp import RouteLp, scale_for
from tokenswap.engines.sat.export import export
from tokenswap.engines.sat.formulations.route_program import counting_bound
from tokenswap.problem.instance import parts_of

FIRST_SEED = int(os.environ.get("SEED", "700"))
FAMILIES = (
    *(("heavy-hex:7", count, "") for count in (8, 12, 16, 24)),
    *(("heavy-hex:7", count, "noisy") for count in (8, 12, 20)),
    ("grid:12x12", 12, ""),
    ("grid:12x12", 16, "noisy"),
    ("grid:30x30", 12, ""),
    ("tree:200", 12, ""),
    ("tree:200", 20, "weighted"),
    ("tree:2000", 12, ""),
    ("tree:2000", 30, ""),
    ("tree:2000", 12, "fixed"),
    ("heavy-hex:7", 12, "fixed"),
)


def seeds(count: int) -> range:
    return range(FIRST_SEED, FIRST_SEED + int(os.environ.get("SEEDS", count)))


def sparse_case(name: str, count: int, variant: str, seed: int) -> tokenswap.Instance:
    """Noisy edges cost about 100, spread as a device's errors are. Weights run from 1 to 9."""
    data, draw = few(name, count, seed, is_fixed=variant == "fixed").to_dict(), random.Random(seed)
    if variant == "noisy":
        data["edge_costs"] = [round(100 * draw.lognormvariate(0, 0.6)) or 1 for _ in data["edges"]]
    if variant == "weighted":
        tokens = data["start"].values() if isinstance(data["start"], dict) else data["start"]
        data["weights"] = {str(c): draw.randint(1, 9) for c in tokens if c is not None} | {
            "null": 1
        }
    return tokenswap.Instance.from_dict(data)


def gap(result: tokenswap.Result) -> float:
    return float(result.cost / result.lower_bound) - 1


def summary(results: list[tokenswap.Result]) -> str:
    proved = sum(result.status == "optimal" for result in results)
    return f"{proved}/{len(results)} proved, mean gap {statistics.mean(map(gap, results)):.1%};"


def outcome(result: tokenswap.Result) -> str:
    return f"[{result.lower_bound}, {result.cost}]" if gap(result) else f"{result.seconds:.1f} s"


def gaps() -> None:
    every = []
    for family in FAMILIES:
        results = [tokenswap.solve(sparse_case(*family, seed), time_limit=10) for seed in seeds(2)]
        print(*family, summary(results), *map(outcome, results), flush=True)
        every += results
    print("all:", summary(every))


def proved() -> None:
    for count in (8, 12):
        for variant in ("", "noisy"):
            instances = (sparse_case("heavy-hex:7", count, variant, seed) for seed in seeds(10))
            results = [tokenswap.solve(instance, time_limit=60) for instance in instances]
            print(count, variant, summary(results), *map(outcome, results), flush=True)


def mappings() -> None:
    every = []
    for name in ("grid:5x5", "falcon", "tree:40", "grid:7x7", "heavy-hex:5"):
        for share in (0.5, 0.75):
            instances = (tokenswap.Instance.from_networkx(*case(name, s, share)) for s in seeds(3))
            results = [tokenswap.solve(instance, time_limit=5) for instance in instances]
            print(name, share, summary(results), *map(outcome, results), flush=True)
            every += results
    print("all:", summary(every))


def lp() -> None:
    """The route model's plain LP, by our first-order method and by OR-Tools' simplex method."""
    for family in (FAMILIES[1], FAMILIES[3], FAMILIES[5], FAMILIES[7], FAMILIES[9], FAMILIES[13]):
        instance = sparse_case(*family, FIRST_SEED)
        parts, cost = parts_of(instance), tokenswap.solve(instance, time_limit=1).cost
        movers = Movers(parts.puzzle, displaced_colours(parts.puzzle))
        counted = counting_bound(whole_network(movers), scale := scale_for(movers))
        began = time.perf_counter()
        ours = RouteLp(counted.narrowed(int(cost / parts.unit)), scale)
        ours.improve(2000)
        value, seconds = ours.bound.total / scale * parts.unit, time.perf_counter() - began
        model, solver = model_builder.Model(), model_builder.Solver("glop")
        model.import_from_mps_string(export(instance, "mps", cost, "route"))
        solver.set_time_limit_in_seconds(20)
        began = time.perf_counter()
        is_solved = solver.solve(model) == model_builder.SolveStatus.OPTIMAL
        theirs = f"{solver.objective_value:.1f}" if is_solved else "nothing"
        theirs += f" in {time.perf_counter() - began:.2f} s"
        print(*family, f"{value:.1f} in {seconds:.2f} s; GLOP {theirs}", flush=True)


if __name__ == "__main__":
    run_sections(gaps, proved, mappings, lp, warm_up_tokens=8)
