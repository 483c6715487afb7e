"""Switch off one part of an engine at a time, on the instances that the part is for.

    python benchmarks/ablations.py [SECTION ...]

Each instance is solved with every variant in turn, so that the figures are of one run.
"""

from __future__ import annotations

import contextlib
import random
import statistics
import sys
from collections.abc import Callable, Iterable
from typing import Any
from unittest.mock import patch

import tokenswap
from tokenswap.bench.suites import load_suite
from tokenswap.formats.graphs.named import named_graph
from tokenswap.runtime.compiling import load_kernels
from tokenswap.solving.kernels import SOLVER_KERNELS

ENGINES = "tokenswap.engines"
Changes = dict[str, Any]  # a dotted name under `ENGINES`, and what stands in for it


def compare(
    instances: Iterable[tokenswap.Instance], variants: dict[str, Changes],
    figure: Callable[[tokenswap.Result], float], **options: Any,
) -> None:  # fmt: skip
    rows = []
    for instance in instances:
        rows.append(row := [])
        for changes in ({}, *variants.values()):
            with contextlib.ExitStack() as stack:
                for name, value in changes.items():
                    stack.enter_context(patch(f"{ENGINES}.{name}", value))
                row.append(figure(tokenswap.solve(instance, workers=2, **options)))
        print(f"  {instance.name or '':<20}", *(f"{own:9.4g}" for own in row), flush=True)
    for at, name in enumerate(variants, 1):
        ratio = statistics.geometric_mean(row[at] / row[0] for row in rows)
        print(f"without {name}: {ratio:.3f} times, by the geometric mean")


def seconds(result: tokenswap.Result) -> float:
    return result.seconds


def trees(size: int, count: int, **options: Any) -> list[tokenswap.Instance]:
    return [tokenswap.generate("tree", size, seed=340 + at, **options) for at in range(count)]


def shuffled(name: str) -> tokenswap.Instance:
    graph = named_graph(name)
    start = random.Random(34).sample(range(len(graph)), len(graph))
    return tokenswap.Instance.from_networkx(graph, start)


def depth() -> None:
    """The depth after 4 s."""
    graphs = "grid:12x12", "grid:20x20", "heavy-hex:7", "heavy-hex:11", "ring:200"
    variants = {
        "the penalty annealer": {"depth.penalty_annealing.PenaltyAnnealer.afresh": lambda *_: None},
        "the exchange annealer": {"depth.turns.fits": lambda *_: False},
    }
    instances = [*map(shuffled, graphs), *trees(200, 2)]
    compare(instances, variants, lambda result: result.cost, objective="depth", time_limit=4)


def closed_pairs() -> None:
    variants = {"second tiles": {"potentials.lp.closed_pairs._LEAST_CLOSED": 2}}
    compare(trees(27, 10), variants, seconds, time_limit=30)


def tightening() -> None:
    variants = {"tightening": {"potentials.training.tightened": lambda _, potential: potential}}
    compare(trees(24, 7, weights=9), variants, seconds, time_limit=30)


def beam() -> None:
    variants = {"the beam": {"heavy_tokens.skeleton_search.improve_by_beam": lambda *_: None}}
    instances = [case.instance for case in load_suite("large-spiders")]
    compare(instances, variants, seconds, time_limit=90)


SECTIONS = {own.__name__: own for own in (depth, closed_pairs, tightening, beam)}

if __name__ == "__main__":
    load_kernels(SOLVER_KERNELS)
    for name in sys.argv[1:] or SECTIONS:
        print(name)
        SECTIONS[name]()
