"""The `search` method: the pair bound, a beam under it, then an exact search.

Its first steps are also the presolve of the SAT and integer models.
"""

from __future__ import annotations

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table, evidence_of
from tokenswap.heuristics.descent import Descent
from tokenswap.heuristics.trained_beam import Effort, train_and_beam
from tokenswap.runtime.run import Run
from tokenswap.search.now_or_never.retraining import branch_and_bound, can_branch
from tokenswap.search.sweep.retraining import sweep_and_retrain

_SLOW_LP = 1_500_000
_DESCENT_SECONDS = 0.1
# The searches train the LP further, and a model gets only this one table.
_PLAIN_EFFORT, _SWEEP_EFFORT = Effort(0.3, 2500), Effort(0.1, 2500)
_PRESOLVE_EFFORT = Effort(0.01, 6000)


def _start_bound(run: Run, effort: Effort) -> tuple[PairLP, Table] | None:
    return train_and_beam(
        run, effort, lambda table: run.prove(table.bound, evidence_of(table), "pair bound")
    )


def presolve_model(run: Run) -> Table | None:
    """For a model: the bound, a schedule, and the table to prune it with. It searches no tree."""
    root = _start_bound(run, _PRESOLVE_EFFORT)
    return None if root is None else root[1]


def search(run: Run) -> None:
    if lp_size(run.puzzle) > _SLOW_LP:  # a short time limit could end before the first beam
        Descent(run).improve(_DESCENT_SECONDS)
    root = _start_bound(run, _PLAIN_EFFORT if run.puzzle.is_plain else _SWEEP_EFFORT)
    if root is None or run.finished():
        return
    lp, table = root
    if can_branch(run.puzzle):
        branch_and_bound(run, lp, table)
    else:
        sweep_and_retrain(run, lp, table)
