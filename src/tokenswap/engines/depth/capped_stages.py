"""Stages that seek the cheapest schedule within so many layers, or any below a given cost."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import partial

from tokenswap.checker.encodings.model import TooLarge
from tokenswap.engines.depth.exchange_annealing import ExchangeAnnealer
from tokenswap.engines.depth.tradeoff import Tradeoff
from tokenswap.engines.depth.tuning import (
    ANNEALING_SHARE,
    MOST_LAYERED_VERTICES,
    MOST_MODEL_VERTICES,
    TINY_VERTICES,
)
from tokenswap.engines.depth.warm_up import DEPTH_KERNELS
from tokenswap.engines.sat.driver import race
from tokenswap.engines.sat.stages import solvers_of
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.compiling import is_at_hand
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import ModelBeside, ModelSolver, Request, Stage

_ANNEALING_PER_VERTEX = 0.01  # the most seconds of annealing before the model, for each vertex

_NEARBY = 10  # tries from the best schedule, for each try from a deeper one


def annealing(known: Tradeoff, run: CappedRun, request: Request) -> list[Stage]:
    """A brief stage of annealing, or none for a tiny instance whose kernels are not compiled."""
    size = run.puzzle.size
    is_worthwhile = size > TINY_VERTICES or is_at_hand(DEPTH_KERNELS, run.puzzle)
    if not request.presolve or not is_worthwhile or size > MOST_LAYERED_VERTICES:
        return []
    work, seconds = partial(_anneal, known), _ANNEALING_PER_VERTEX * size
    return [Stage("annealing within the layers", work, ANNEALING_SHARE, seconds, DEPTH_KERNELS)]


def stages(known: Tradeoff, run: CappedRun, request: Request) -> list[Stage]:
    backend, size = "sat" if request.method == "auto" else request.method, run.puzzle.size
    solvers, first = solvers_of(run.puzzle, run.depth, backend), annealing(known, run, request)
    if size <= TINY_VERTICES or not first or request.method != "auto":
        is_hopeless = request.method == "auto" and size > MOST_MODEL_VERTICES
        return [
            *first,
            *[Stage("the capped model", partial(_by_model, solvers))] * (not is_hopeless),
        ]
    beside = ModelBeside("capped model", solvers[0], first[0].most_seconds)
    rest = Stage(first[0].name, first[0].work, kernels=DEPTH_KERNELS)
    return [replace(rest, beside=beside) if size <= MOST_MODEL_VERTICES else rest]


def _by_model(solvers: list[ModelSolver], run: Run) -> None:
    try:
        race(run, solvers)
    except TooLarge as refusal:
        run.announce(f"going on without the model: {refusal}")


def _anneal(known: Tradeoff, run: Run) -> None:
    """Anneal on all workers. The model takes one of them once it starts."""
    from tokenswap.engines.depth.penalty_annealing import PenaltyAnnealer
    from tokenswap.engines.depth.turns import cheaper_within, fits, growing_sweeps

    assert isinstance(run, CappedRun)
    penalty_annealer = PenaltyAnnealer(run.puzzle)

    def offer(swaps: Swaps) -> None:
        run.offer(swaps, wins_ties=True)
        known.offer(swaps)

    def work(worker: int) -> None:
        def stop() -> bool:
            return worker >= run.limits.workers or run.finished()

        exchange_annealer = ExchangeAnnealer(run.puzzle, seed=(seed := next(known.seeds)))
        nearby = cheaper_within(run.depth, lambda: run.swaps, penalty_annealer, seed, stop)
        for sweeps in itertools.takewhile(lambda _: not stop(), growing_sweeps()):
            for swaps in itertools.islice(nearby, run.has_schedule * _NEARBY):
                offer(swaps)
            # A cheaper schedule that is too deep may stay cheaper once it is made shallow.
            deeper = known.shallowest_below(run.cost)
            if deeper is not None and fits(run.puzzle, deeper.depth):
                for press in (exchange_annealer.flatten, exchange_annealer.squeeze):
                    for swaps in press(deeper.swaps, stop, sweeps, run.depth):
                        offer(swaps)
                        if depth_in(swaps) <= run.depth:
                            offer(exchange_annealer.cheapened(swaps, run.depth, sweeps, stop))

    run.limits.in_parallel(*(partial(work, worker) for worker in range(run.limits.workers)))
