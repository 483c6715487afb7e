"""Time each kernel through its wrapper, perhaps beside another checkout.

    python benchmarks/kernels.py [OTHER/src]

The two take turns in processes of their own, and each figure is the least of all rounds.
"""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

import tokenswap
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.checker.bounds.live_phases import LivePhases
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.depth.exchange_annealing import ExchangeAnnealer
from tokenswap.engines.depth.penalty_annealing import PenaltyAnnealer
from tokenswap.engines.exhaustive.dijkstra import exhaustive
from tokenswap.engines.heavy_tokens.phase_lp import PhaseLP
from tokenswap.engines.potentials.bounded_search.turns import proving_search
from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, certificate_for
from tokenswap.engines.potentials.cost_partition import tightened
from tokenswap.engines.potentials.lp.pair_lp import PairLP, Round
from tokenswap.engines.potentials.simple_potentials import distance_potential
from tokenswap.problem.instance import parts_of
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

ROUNDS, REPEATS = 2, 4


def never() -> bool:
    return False


def tree(size: int, **options: int) -> Puzzle:
    return parts_of(tokenswap.generate("tree", size, seed=1, **options)).puzzle


def begun(puzzle: Puzzle) -> Run:
    run = Run(puzzle, Limits(workers=1))
    run.offer(happy_swaps(puzzle))
    return run


def trained(puzzle: Puzzle, *, has_cuts: bool) -> PairLP:
    (lp := PairLP(puzzle)).run(300, never)
    if has_cuts:
        lp.order.begin()
        lp.follow([Round(1, 100)] * 4, never)
    return lp


def linked_phases() -> LivePhases:
    """A heavy token crosses the centre of a spider, whose other tokens are reversed."""
    edges = tuple((max(0, v - 3), v) for v in range(1, 13))
    start, target = (2, 0, 1, *range(3, 13)), (12, 11, 0, *range(10, 0, -1))
    return LivePhases(Puzzle(edges, start, target, (99,) + (1,) * 12), 1, [(1, 0), (0, 2)])


def cases() -> dict[str, Callable[[], object]]:
    plain, weighted = tree(26), tree(20, weights=9)
    lp, potential = trained(plain, has_cuts=True), trained(weighted, has_cuts=True).potential()
    branching = PairTree(plain, certificate_for(lp.potential(), lp.potential().scale))
    budget, small = begun(plain).budget, tree(11)
    simple = distance_potential(tree(15))
    shares = certificate_for(simple, simple.scale).entry()
    phases = linked_phases()
    layering, shifter, routed = (
        PenaltyAnnealer(tree(100)),
        ExchangeAnnealer(tree(100)),
        happy_swaps(tree(100)),
    )

    def check(puzzle: Puzzle, entry: dict[str, object], most: int) -> None:
        with contextlib.suppress(CheckFailed):
            check_entry(puzzle, entry, most)

    return {
        "pair LP, 8 tokens": lambda: PairLP(tree(8)).run(5000, never),
        "pair LP, 26 tokens": lambda: PairLP(plain).run(300, never),
        "pair LP with cuts": lambda: lp.follow([Round(1, 200, revises_cuts=False)], never),
        "phase LP": lambda: PhaseLP(phases).run(2000, never),
        "tightening": lambda: [tightened(weighted, potential) for _ in range(10)],
        "now or never": lambda: branching.explore(budget - 20, WHOLE_TREE, 1_000_000),
        "survey": lambda: branching.estimate(budget - 20, 700, np.random.default_rng(0), never),
        "sweep": lambda: proving_search(begun(weighted), potential).widen(200_000),
        "exhaustive": lambda: exhaustive(begun(small)),
        "layering": lambda: layering.afresh(20, 200, 100, np.random.default_rng(0), never),
        "shifting": lambda: shifter.cheapened(routed, depth_in(routed), 300, never),
        "checking a branch proof": lambda: check(tree(15), shares, begun(tree(15)).cost - 16),
        "checking a sweep": lambda: check(tree(9), {"kind": "table"}, 36),
    }


def measure() -> dict[str, float]:
    def seconds(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return time.process_time() - began

    return {name: min(seconds(work) for _ in range(REPEATS)) for name, work in cases().items()}


def main() -> None:
    sources = [Path(__file__).parent.parent / "src", *sys.argv[1:2]]
    rounds: list[list[dict[str, float]]] = [[] for _ in sources]
    for _ in range(ROUNDS):
        for source, own in zip(sources, rounds, strict=True):
            line, path = [sys.executable, __file__, "--one"], {"PYTHONPATH": str(source)}
            own.append(json.loads(subprocess.check_output(line, env=os.environ | path)))
    for name in rounds[0][0]:
        ours, *theirs = (min(figures[name] for figures in own) for own in rounds)
        print(f"{name:<26}{1000 * ours:8.1f} ms", *(f"{ours / t:6.3f} times" for t in theirs))


if __name__ == "__main__":
    print(json.dumps(measure())) if sys.argv[1:] == ["--one"] else main()
