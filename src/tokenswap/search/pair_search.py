"""The `search` method: the pair bound, a beam under it, then an exact search.

Its first steps are also the presolve of the time-expanded models.
"""

from __future__ import annotations

from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table
from tokenswap.run import Run
from tokenswap.search.branch import branch_and_bound, can_branch, probe
from tokenswap.search.descent import Descent
from tokenswap.search.root import root_bound
from tokenswap.search.sweeps import sweep_and_retrain

_SLOW_LP = 1_500_000
_PRESOLVE_NODES = 2_000_000


def presolve_model(run: Run) -> Table | None:
    """For a time-expanded model: the bound, a schedule, and the table to prune it with."""
    if (root := root_bound(run, tolerance=0.01, most_iterations=6000)) is None:
        return None
    if can_branch(run.puzzle) and not run.finished():
        probe(run, root[0], _PRESOLVE_NODES)
    return root[1]


def search(run: Run) -> None:
    if lp_size(run.puzzle) > _SLOW_LP:  # a short time limit could end before the first beam
        Descent(run).improve(0.1)
    root = root_bound(run, tolerance=0.3 if run.puzzle.is_plain else 0.1, most_iterations=2500)
    if root is None or run.finished():
        return
    lp, table = root
    if can_branch(run.puzzle):
        branch_and_bound(run, lp, table)
    else:
        sweep_and_retrain(run, lp, table)
