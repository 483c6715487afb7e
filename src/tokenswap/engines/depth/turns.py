"""One worker's turns at a shallower schedule, or at a cheaper one within so many layers.

The penalty annealer can send tokens round the other side of a cycle. The exchange annealer cannot,
but gets further from a given schedule.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from tokenswap.engines.depth.exchange_annealing import ExchangeAnnealer
from tokenswap.engines.depth.penalty_annealing import PenaltyAnnealer
from tokenswap.engines.depth.tuning import EXCHANGE, MOST_CELLS, SAVING_SWEEPS
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_SWEEPS_SHARE = 0.013  # the penalty annealer's sweeps for each added layer, over the other's


def fits(puzzle: Puzzle, depth: int) -> bool:
    """Whether the exchange annealer takes so many layers."""
    return depth * len(puzzle.edges) <= MOST_CELLS


def growing_sweeps() -> Iterator[int]:
    sweeps = float(EXCHANGE.first_sweeps)
    while True:
        yield int(sweeps)
        sweeps = min(sweeps * EXCHANGE.growth, EXCHANGE.most_sweeps)


def keep_squeezing(
    run: Run, penalty_annealer: PenaltyAnnealer, worker: int, stop: Callable[[], bool]
) -> None:
    """Seek shallower schedules for a depth run, by turns from a fresh one and from the best."""
    random, first_depth = np.random.default_rng(clock.seeded(worker)), run.cost
    plain = replace(run.puzzle, weights=(1,) * run.puzzle.colours, edge_costs=None)
    exchange_annealer = ExchangeAnnealer(plain, seed=worker)
    for turn, sweeps in enumerate(growing_sweeps(), worker):
        if stop():
            return
        swaps: Swaps | None = run.swaps
        if is_fresh := turn % 2 == 0 or not fits(plain, run.cost):
            most, own = min(first_depth, 2 * run.cost), 1 + int(_SWEEPS_SHARE * sweeps)
            swaps = penalty_annealer.afresh(run.bound, most, own, random, stop)
        if swaps is None or not fits(plain, run.offer(swaps)):
            continue
        for found in exchange_annealer.squeeze(swaps, stop, sweeps, run.bound):
            if run.offer(found) > run.cost + 1 and not is_fresh:  # another worker is ahead
                break


def cheaper_within(
    depth: int,
    best: Callable[[], Swaps],
    penalty_annealer: PenaltyAnnealer,
    seed: int,
    stop: Callable[[], bool],
) -> Iterator[Swaps]:
    """Schedules to choose from, each made from the `best` so far."""
    random, exchange_annealer = (
        np.random.default_rng(clock.seeded(seed)),
        ExchangeAnnealer(penalty_annealer.puzzle, seed=seed),
    )
    for sweeps in itertools.takewhile(lambda _: not stop(), growing_sweeps()):
        if fits(penalty_annealer.puzzle, depth):
            yield exchange_annealer.cheapened(best(), depth, sweeps, stop)
        for _ in range(1 + sweeps // SAVING_SWEEPS):
            if not stop():
                yield penalty_annealer.thinned(best(), depth, random, stop)
