"""One call of each kernel that the heuristics use, for the warm-up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tokenswap.bounds.pair_lp import PairLP, Stage
from tokenswap.bounds.phase_lp import PhaseLP
from tokenswap.bounds.phases import Phases
from tokenswap.bounds.table import distance_table
from tokenswap.bounds.tightening import tightened
from tokenswap.heuristics.annealing import anneal
from tokenswap.heuristics.beam import improve_by_beam
from tokenswap.heuristics.descent import Descent
from tokenswap.runtime.run import Run


def call_kernels(poor_run: Callable[[], Run]) -> None:
    puzzle = poor_run().puzzle
    lp = PairLP(puzzle)
    lp.order.begin()
    lp.follow([Stage(1, 1)] * 2, lambda: False)
    tightened(puzzle, lp.table())
    improve_by_beam(poor_run(), distance_table(puzzle), 2)
    PhaseLP(Phases(replace(puzzle, weights=(9, 2, 1, 1)), 2, [(0, 3), (0, 3)])).run(
        1, lambda: False
    )
    Descent(poor_run()).improve(0)
    anneal(run := poor_run(), run.swaps, np.random.default_rng(0))
