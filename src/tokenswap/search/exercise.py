"""One call of each kernel of the exact searches, for the warm-up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tokenswap.bounds.table import distance_table
from tokenswap.runtime.run import Run
from tokenswap.search.exhaustive.dijkstra import exhaustive
from tokenswap.search.now_or_never.frontier import WHOLE_TREE
from tokenswap.search.now_or_never.tree import PairTree, shares_of
from tokenswap.search.sweep.retraining import proving_sweep


def call_kernels(poor_run: Callable[[], Run]) -> None:
    run = poor_run()
    table = distance_table(run.puzzle)
    tree = PairTree(run.puzzle, shares_of(table, table.scale))
    tree.survey(run.budget, 1, np.random.default_rng(0), lambda: False)
    tree.explore(run.budget, WHOLE_TREE, 100)
    proving_sweep(run, table).widen(100)
    exhaustive(poor_run())
