"""One call of each kernel of the exact searches, for the warm-up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from tokenswap.bounds.table import distance_table
from tokenswap.runtime.run import Run
from tokenswap.search.exhaustive.dijkstra import exhaustive
from tokenswap.search.now_or_never.tree import PairTree
from tokenswap.search.sweep.retraining import proving_sweep


def call_kernels(poor_run: Callable[[], Run]) -> None:
    run = poor_run()
    table = distance_table(run.puzzle)
    tree = PairTree(run.puzzle, table, table.scale)
    tree.survey(run.budget, 1, np.random.default_rng(0), lambda: False)
    tree.search(run.budget, 100, run.limits)
    proving_sweep(run, table).widen(100)
    exhaustive(poor_run())
