"""The cheapest schedule within so many layers, or whether one is below a ceiling."""

from __future__ import annotations

import itertools
from dataclasses import replace
from functools import partial

from tokenswap.heuristics.shifting import Shifter
from tokenswap.models.engines import Engine, rivals, solve_alone
from tokenswap.models.model import TooLarge
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.run import Run
from tokenswap.solving.stage import Guest, Request, Stage
from tokenswap.solving.tradeoff import Tradeoff
from tokenswap.solving.tuning import DEPTH, TRADEOFF
from tokenswap.warm_up.compiling import LAYERING, is_compiled

_NEARBY = 10  # tries from the best schedule, for each from a deeper one


def annealing(known: Tradeoff, run: CappedRun, request: Request) -> list[Stage]:
    """Briefly. A tiny instance is not worth the one-time compile."""
    size = run.puzzle.size
    is_worthwhile = size > DEPTH.tiny_vertices or is_compiled(LAYERING)
    if not request.presolve or not is_worthwhile or size > DEPTH.most_layered_vertices:
        return []
    work, seconds = partial(_anneal, known), TRADEOFF.annealing_per_vertex * size
    return [Stage("trades within layers", work, TRADEOFF.annealing_share, seconds, LAYERING)]


def stages(known: Tradeoff, run: CappedRun, request: Request) -> list[Stage]:
    backend, size = "sat" if request.method == "auto" else request.method, run.puzzle.size
    engine, first = Engine("capped", backend, depth=run.depth), annealing(known, run, request)
    if size <= DEPTH.tiny_vertices or not first or request.method != "auto":
        is_hopeless = request.method == "auto" and size > DEPTH.most_model_vertices
        return [
            *first,
            *[Stage("the capped model", partial(_by_model, engine))] * (not is_hopeless),
        ]
    guest = Guest(engine.name, engine.solve, first[0].most_seconds)
    rest = Stage(first[0].name, first[0].work, kernels=LAYERING)
    return [replace(rest, guest=guest) if size <= DEPTH.most_model_vertices else rest]


def _by_model(engine: Engine, run: Run) -> None:
    try:
        solve_alone(run, rivals(engine, run.puzzle, is_named=True))
    except TooLarge as refusal:
        run.announce(f"going on without the model: {refusal}")


def _anneal(known: Tradeoff, run: Run) -> None:
    """On all workers. The model takes one once it starts."""
    from tokenswap.heuristics.layering import Layering
    from tokenswap.heuristics.shallow import cheaper_within, fits, growing_sweeps

    assert isinstance(run, CappedRun)
    layering = Layering(run.puzzle)

    def offer(swaps: Swaps) -> None:
        run.offer(swaps, wins_ties=True)
        known.offer(swaps)

    def work(worker: int) -> None:
        def stop() -> bool:
            return worker >= run.limits.workers or run.finished()

        shifter = Shifter(run.puzzle, seed=(seed := next(known.seeds)))
        nearby = cheaper_within(run.depth, lambda: run.swaps, layering, seed, stop)
        for sweeps in itertools.takewhile(lambda _: not stop(), growing_sweeps()):
            for swaps in itertools.islice(nearby, run.has_schedule * _NEARBY):
                offer(swaps)
            # A cheaper schedule that is too deep may keep most of its lead.
            deeper = known.shallowest_below(run.cost)
            if deeper is not None and fits(run.puzzle, deeper.depth):
                for press in (shifter.flatten, shifter.squeeze):
                    for swaps in press(deeper.swaps, stop, sweeps, run.depth):
                        offer(swaps)
                        if depth_in(swaps) <= run.depth:
                            offer(shifter.cheapened(swaps, run.depth, sweeps, stop))

    run.limits.in_parallel(*(partial(work, worker) for worker in range(run.limits.workers)))
