"""The pair bound at the start, and the first good schedules under it."""

from __future__ import annotations

import math

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table, distance_table, evidence_of, fits
from tokenswap.run import Run
from tokenswap.search.beam import improve_by_beam

_BYTES_PER_FLOW = 60  # the LP's arrays, and the integer tables made from them


def root_bound(run: Run, *, tolerance: float, most_iterations: int) -> tuple[PairLP, Table] | None:
    """Solve the pair LP until rounding loses under `tolerance` swaps, with beams on the way."""
    if not run.limits.affords(_BYTES_PER_FLOW * lp_size(run.puzzle)):
        return None
    lp, best = PairLP(run.puzzle), distance_table(run.puzzle)
    if not fits(best, run.puzzle, run.cost):
        run.limits.stop("the weights are too large for a schedule this long")
        return None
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
                run.prove(table.bound, evidence_of(table))
        done = loss < tolerance or lp.iterations >= most_iterations
        if not run.finished():
            improve_by_beam(run, best, 200 if done else 24)
        if done:
            break
    return lp, best
