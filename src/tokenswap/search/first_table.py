"""The pair LP aimed at the start, with annealing in its pauses."""

from __future__ import annotations

import math
import time
from statistics import median_high

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table, distance_table, evidence_of, fits
from tokenswap.bounds.tuning import Effort
from tokenswap.heuristics.trading import Trader
from tokenswap.runtime.run import Run
from tokenswap.search.tuning import TRAINING

_BYTES_PER_FLOW = 60  # the LP's arrays, and the integer tables made from them


def first_table(run: Run, effort: Effort, trader: Trader | None) -> tuple[PairLP, Table] | None:
    """The LP and its best table, whose bound is then the run's."""
    if not run.limits.affords(_BYTES_PER_FLOW * lp_size(run.puzzle)):
        return None
    lp, best = PairLP(run.puzzle), distance_table(run.puzzle)
    if not fits(best, run.puzzle, run.cost):
        run.limits.stop("the weights are too large for a schedule this long")
        return None
    if state := run.recall("first lp"):
        lp.restore(state)
    if run.is_checkpointed:
        run.keep("first lp", lp.state)  # any point will do, even one read in mid-step
    swap_cost = 2 * median_high(run.puzzle.positive_weights) * median_high(run.puzzle.costs)
    began = time.monotonic()
    lp.improve(run.finished)
    while not run.finished():
        lp.improve(run.finished)
        if run.limits.stopped:
            break
        table, loss = lp.table(), math.inf
        if fits(table, run.puzzle, run.cost):
            loss = abs(table.height / lp.resolution - table.height / table.scale) / swap_cost
            if table.height * best.scale > best.height * table.scale:
                best = table
                run.prove(table.bound, evidence_of(table), "pair bound")
        if trader is not None:
            trader.spend(TRAINING.first_trading_share * (time.monotonic() - began))
        if loss < effort.tolerance or lp.iterations >= effort.most_iterations:
            break
        began = time.monotonic()
    if run.is_checkpointed:
        run.keep("first lp", lp.state())
    return lp, best
