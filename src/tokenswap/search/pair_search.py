"""The `search` method: the pair bound, annealing, and then an exact search.

Its first steps are also the presolve of the SAT and integer models.
"""

from __future__ import annotations

import threading
from functools import partial

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.size import can_branch, lp_size
from tokenswap.bounds.table import Table
from tokenswap.bounds.tuning import Effort
from tokenswap.heuristics.trading import Trader
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import Run
from tokenswap.search.first_table import first_table
from tokenswap.search.now_or_never.retraining import branch_and_bound, probe
from tokenswap.search.sweep.retraining import sweep_and_retrain
from tokenswap.search.training import Training
from tokenswap.search.tuning import TRAINING


def presolve_model(run: Run) -> Table | None:
    """For a model: the bound, a schedule, and the table to prune it with. It searches no tree."""
    root = first_table(run, TRAINING.presolve_effort, Trader(run))
    return None if root is None else root[1]


def _first_effort(puzzle: Puzzle) -> Effort:
    least = TRAINING.cuts_from if puzzle.is_plain else TRAINING.weighted_cuts_from
    if puzzle.is_tree and puzzle.is_distinct and puzzle.size >= least:
        return TRAINING.effort_before_cuts
    return TRAINING.plain_effort if puzzle.is_plain else TRAINING.sweep_effort


def _first_table(run: Run, trader: Trader) -> tuple[PairLP, Table] | None:
    """The LP takes one worker. A short time limit could end before its first pause."""
    effort, has_ended = _first_effort(run.puzzle), threading.Event()
    if lp_size(run.puzzle) <= TRAINING.slow_lp:
        return first_table(run, effort, trader)
    trader.improve(min(TRAINING.first_seconds, run.limits.seconds_left()))
    others = [partial(trader.until, has_ended.is_set)] * (run.limits.workers - 1)

    def start() -> tuple[PairLP, Table] | None:
        try:
            return first_table(run, effort, None if others else trader)
        finally:
            has_ended.set()

    return run.limits.in_parallel(start, *others)[0]


def search(run: Run) -> None:
    trader = Trader(run)
    if trainings := Training.recalled(run):
        (branch_and_bound if can_branch(run.puzzle) else sweep_and_retrain)(trader, trainings)
        return
    root = _first_table(run, trader)
    if root is None or run.finished():
        return
    if not can_branch(run.puzzle):
        sweep_and_retrain(trader, Training.both_ways(run, root[0]), root[1])
        return
    probe(Training(run, root[0], backwards=False))
    if not run.finished():
        branch_and_bound(trader, Training.both_ways(run, root[0]))
