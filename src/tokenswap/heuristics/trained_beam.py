"""Beams under the pair LP's tables, while that LP is being solved."""

from __future__ import annotations

import math
from collections.abc import Callable

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table, distance_table, fits
from tokenswap.bounds.tuning import Effort
from tokenswap.heuristics.beam import improve_by_beam
from tokenswap.runtime.run import Run

_BYTES_PER_FLOW = 60  # the LP's arrays, and the integer tables made from them
_NARROW, _WIDE = 24, 200  # the beam under a table that will be replaced, and under the last


def train_and_beam(
    run: Run,
    effort: Effort,
    on_table: Callable[[Table], None] = lambda table: None,
    on_lp: Callable[[PairLP], None] = lambda lp: None,
) -> tuple[PairLP, Table] | None:
    """The LP and its best table. `on_table` gets each better one, and may claim its bound.

    `on_lp` gets the LP before its first step.
    """
    if not run.limits.affords(_BYTES_PER_FLOW * lp_size(run.puzzle)):
        return None
    lp, best = PairLP(run.puzzle), distance_table(run.puzzle)
    if not fits(best, run.puzzle, run.cost):
        run.limits.stop("the weights are too large for a schedule this long")
        return None
    on_lp(lp)
    swap_cost = 2 * sorted(run.puzzle.weights)[run.puzzle.colours // 2]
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
                on_table(table)
        done = loss < effort.tolerance or lp.iterations >= effort.most_iterations
        if not run.finished():
            improve_by_beam(run, best, _WIDE if done else _NARROW)
        if done or best.bound > run.budget:
            break
    return lp, best
