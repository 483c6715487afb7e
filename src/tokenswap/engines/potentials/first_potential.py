"""The pair LP aimed at the start, with annealing in its pauses."""

from __future__ import annotations

import math
from statistics import median_high

from tokenswap.checker.bounds.potential import Potential, fits
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.common.sizes import lp_size
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Effort
from tokenswap.engines.potentials.simple_potentials import certificate_of, distance_potential
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

_FIRST_ANNEALING_SHARE = 0.3  # of the first LP's time; a better schedule ends more solves early

_BYTES_PER_FLOW = 60  # the LP's arrays, and the integer potentials made from them


def first_potential(
    run: Run, effort: Effort, annealer: Annealer | None
) -> tuple[PairLP, Potential] | None:
    """The LP and its best potential, whose bound is then the run's."""
    if not run.limits.affords(_BYTES_PER_FLOW * lp_size(run.puzzle)):
        return None
    lp, best = PairLP(run.puzzle), distance_potential(run.puzzle)
    if not fits(best, run.puzzle, run.cost):
        run.limits.stop("the weights are too large for a schedule this long")
        return None
    if state := run.recall("first lp"):
        lp.restore(state)
    if run.is_checkpointed:
        run.keep("first lp", lp.state)  # any point will do, even one read in mid-step
    swap_cost = 2 * median_high(run.puzzle.positive_weights) * median_high(run.puzzle.costs)
    began = clock.now()
    lp.improve(run.finished)
    while not run.finished():
        lp.improve(run.finished)
        if run.limits.stopped:
            break
        potential, loss = lp.potential(), math.inf
        if fits(potential, run.puzzle, run.cost):
            loss = (
                abs(potential.height / lp.resolution - potential.height / potential.scale)
                / swap_cost
            )
            if potential.height * best.scale > best.height * potential.scale:
                best = potential
                run.prove(potential.bound, certificate_of(potential), "pair bound")
        if annealer is not None:
            annealer.spend(_FIRST_ANNEALING_SHARE * (clock.now() - began))
        if loss < effort.tolerance or lp.iterations >= effort.most_iterations:
            break
        began = clock.now()
    if run.is_checkpointed:
        run.keep("first lp", lp.state())
    return lp, best
