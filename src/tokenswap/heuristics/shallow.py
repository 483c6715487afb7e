"""One worker's turns at a shallower schedule, or at a cheaper one within so many layers.

`layering` can send tokens round the other side of a cycle. `shifting` cannot, but gets further.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tokenswap.heuristics.layering import Layering
from tokenswap.heuristics.shifting import Shifter
from tokenswap.heuristics.tuning import LAYERING, SHIFTING
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.run import Run


def fits(puzzle: Puzzle, depth: int) -> bool:
    """Whether `shifting` takes so many layers."""
    return depth * len(puzzle.edges) <= SHIFTING.most_cells


def growing_sweeps() -> Iterator[int]:
    sweeps = float(SHIFTING.first_sweeps)
    while True:
        yield int(sweeps)
        sweeps = min(sweeps * SHIFTING.growth, SHIFTING.most_sweeps)


def keep_squeezing(run: Run, layering: Layering, worker: int, stop: Callable[[], bool]) -> None:
    """For a run whose cost is the depth. By turns from a fresh schedule and from the best."""
    random, first_depth = np.random.default_rng(worker), run.cost
    plain = replace(run.puzzle, weights=(1,) * run.puzzle.colours, edge_costs=None)
    shifter = Shifter(plain, seed=worker)
    for turn, sweeps in enumerate(growing_sweeps(), worker):
        if stop():
            return
        swaps: Swaps | None = run.swaps
        if is_fresh := turn % 2 == 0 or not fits(plain, run.cost):
            most, own = min(first_depth, 2 * run.cost), 1 + int(LAYERING.sweeps_share * sweeps)
            swaps = layering.afresh(run.bound, most, own, random, stop)
        if swaps is None or not fits(plain, run.offer(swaps)):
            continue
        for found in shifter.squeeze(swaps, stop, sweeps, run.bound):
            if run.offer(found) > run.cost + 1 and not is_fresh:  # another worker is ahead
                break


def cheaper_within(
    depth: int, best: Callable[[], Swaps], layering: Layering, seed: int, stop: Callable[[], bool]
) -> Iterator[Swaps]:
    """Schedules to choose from, each made from the `best` so far."""
    random, shifter = np.random.default_rng(seed), Shifter(layering.puzzle, seed=seed)
    for sweeps in itertools.takewhile(lambda _: not stop(), growing_sweeps()):
        if fits(layering.puzzle, depth):
            yield shifter.cheapened(best(), depth, sweeps, stop)
        for _ in range(1 + sweeps // LAYERING.thrifty_sweeps):
            if not stop():
                yield layering.thinned(best(), depth, random, stop)
