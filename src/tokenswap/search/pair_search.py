"""The `search` method: the pair bound, a beam under it, then an exact search."""

from __future__ import annotations

from tokenswap.bounds.size import lp_size
from tokenswap.run import Run
from tokenswap.search.branch import branch_and_bound
from tokenswap.search.descent import Descent
from tokenswap.search.root import root_bound
from tokenswap.search.sweeps import sweep_and_retrain

_SLOW_LP = 1_500_000


def search(run: Run) -> None:
    if lp_size(run.puzzle) > _SLOW_LP:  # a short time limit could end before the first beam
        Descent(run).improve(0.1)
    root = root_bound(run, tolerance=0.3 if run.puzzle.is_plain else 0.1, most_iterations=2500)
    if root is None or run.finished():
        return
    lp, table = root
    # Its distances are int32. Only a component among lighter ones has a weight above 1.
    if run.puzzle.is_plain and run.puzzle.weights[0] <= 16:
        branch_and_bound(run, lp, table)
    else:
        sweep_and_retrain(run, lp, table)
