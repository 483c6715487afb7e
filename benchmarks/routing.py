"""Measure routing on devices, for docs/benchmarks.md.

    python benchmarks/routing.py [SECTION ...]

The sections are depth, deep, race and curve.
"""

from __future__ import annotations

import os
import random
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path

import networkx as nx
import rustworkx

import tokenswap
from tokenswap.runtime.compiling import load_kernels
from tokenswap.solving.kernels import SOLVER_KERNELS

SEEDS = range(100, 100 + int(os.environ.get("SEEDS", "5")))
# IBM's Falcon processors, as in Qiskit's fake backends.
FALCON = (
    "0-1 1-2 1-4 2-3 3-5 4-7 5-8 6-7 7-10 8-9 8-11 10-12 11-14 12-13 12-15 13-14 14-16 15-18 "
    "16-19 17-18 18-21 19-20 19-22 21-23 22-25 23-24 24-25 25-26"
)


def graph_of(name: str, seed: int) -> nx.Graph:
    if name == "falcon":
        return nx.Graph(tuple(map(int, edge.split("-"))) for edge in FALCON.split())
    if name.startswith("tree:"):
        return nx.random_labeled_tree(int(name[5:]), seed=seed)
    return tokenswap.read_graph(name)


def case(name: str, seed: int, share: float = 1) -> tuple[nx.Graph, dict[int, int]]:
    """A graph, and random homes for this share of its tokens."""
    size, draw = len(graph := graph_of(name, seed)), random.Random(seed).sample
    count = max(1, round(share * size))
    return graph, dict(zip(draw(range(size), count), draw(range(size), count), strict=True))


def for_rustworkx(graph: nx.Graph) -> rustworkx.PyGraph:
    theirs = rustworkx.PyGraph()
    theirs.add_nodes_from(range(len(graph)))
    theirs.add_edges_from_no_data(list(graph.edges))
    return theirs


def clocked(swapper: Callable[..., object], *given: object, **options: object) -> tuple[int, float]:
    began = time.perf_counter()
    swaps = swapper(*given, **options)
    return len(swaps), time.perf_counter() - began


def least_depth(limits: dict[str, float], seeds: range) -> None:
    for name, seconds in limits.items():
        instances = (tokenswap.Instance.from_networkx(*case(name, seed)) for seed in seeds)
        results = [tokenswap.solve(i, time_limit=seconds, objective="depth") for i in instances]
        print(
            f"{name}: proved {sum(r.status == 'optimal' for r in results)}/{len(results)},",
            f"at most {max(r.cost / r.lower_bound for r in results):.2f} times the bound;",
            *(
                f"[{r.lower_bound}, {r.cost}] {len(r.swaps)} swaps {r.seconds:.1f} s;"
                for r in results
            ),
            flush=True,
        )


def depth() -> None:
    least_depth({"falcon": 10, "grid:6x6": 10, "heavy-hex:4": 10, "tree:20": 60}, SEEDS)


def deep() -> None:
    names = "grid:8x8", "grid:10x10", "grid:12x12", "heavy-hex:7"
    least_depth(dict.fromkeys(names, 10), SEEDS[:3])


def race() -> None:
    """In the time that rustworkx takes with 4 trials, or 10 ms."""
    for names in (
        "tree:8 tree:20 tree:60 tree:200",
        "ring:9 ring:40 ring:120",
        "grid:3x3 grid:4x4 grid:6x6 grid:12x12 grid:20x20",
        "falcon heavy-hex:3 heavy-hex:5 heavy-hex:7",
        "complete:6 complete:20 complete:60",
    ):
        ratios, late, lost = [], [], []
        cases = ((n, s, share) for n in names.split() for s in SEEDS for share in (1, 0.5, 0.15))
        for name, seed, share in cases:
            graph, mapping = case(name, seed, share)
            graph = for_rustworkx(graph)
            theirs, seconds = clocked(rustworkx.graph_token_swapper, graph, mapping, 4, seed)
            limit = max(seconds, 0.01)
            ours, taken = clocked(tokenswap.graph_token_swapper, graph, mapping, time_limit=limit)
            ratios.append(ours / theirs if theirs else 1)
            late.append((round(taken / limit, 2), name, share))
            lost += [(name, seed, share, ours, theirs)] * (ours > theirs)
        print(
            f"{names}: {len(ratios)} cases, {1 - statistics.mean(ratios):.1%} fewer swaps, "
            f"lost {lost}; times the limit: {sorted(late)[len(late) // 2][0]}, most {max(late)}",
            flush=True,
        )


def curve() -> None:
    """Writes docs/images/routing.png."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 3.2), layout="constrained")
    for name, axes in zip(
        ("falcon", "heavy-hex:7", "grid:12x12"), figure.subplots(1, 3), strict=True
    ):
        graph, mapping = case(name, SEEDS[0])
        graph, theirs = for_rustworkx(graph), list[tuple[int, float]]()
        while not theirs or theirs[-1][1] < 4:
            theirs.append(
                clocked(rustworkx.graph_token_swapper, graph, mapping, 3 ** len(theirs), 1)
            )
        limits = 0.01, 0.03, 0.1, 0.3, 1, 3, 10
        ours = [
            clocked(tokenswap.graph_token_swapper, graph, mapping, time_limit=s) for s in limits
        ]
        for label, points in (("tokenswap", ours), ("rustworkx", theirs)):
            axes.plot([s for _, s in points], [n for n, _ in points], "o-", label=label)
        axes.set(title=name, xscale="log", xlabel="seconds", ylabel="swaps", xlim=(0.007, 14))
        print(name, ours, theirs)
    figure.axes[0].legend()
    figure.savefig(Path(__file__).parent.parent / "docs" / "images" / "routing.png", dpi=100)


if __name__ == "__main__":
    sections = {f.__name__: f for f in (depth, deep, race, curve)}
    load_kernels(SOLVER_KERNELS)
    tokenswap.graph_token_swapper(*case("falcon", 0), time_limit=0.5)  # imports are not timed
    for section in sys.argv[1:] or sections:
        print(f"== {section}", flush=True)
        sections[section]()
