"""The `search` method: the pair bound, a beam under it, then an exact search.

Its first steps are also the presolve of the SAT and integer models.
"""

from __future__ import annotations

import threading
from functools import partial

from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.size import can_branch, lp_size
from tokenswap.bounds.table import Table, evidence_of
from tokenswap.bounds.tuning import Effort
from tokenswap.heuristics.improver import Improver
from tokenswap.heuristics.trained_beam import train_and_beam
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import Run
from tokenswap.search.now_or_never.retraining import branch_and_bound, probe
from tokenswap.search.sweep.retraining import sweep_and_retrain
from tokenswap.search.training import Training
from tokenswap.search.tuning import TRAINING


def _start_bound(run: Run, effort: Effort) -> tuple[PairLP, Table] | None:
    def prove(table: Table) -> None:
        run.prove(table.bound, evidence_of(table), "pair bound")

    def adopt(lp: PairLP) -> None:
        if state := run.recall("first lp"):
            lp.restore(state)
        if run.is_checkpointed:
            run.keep("first lp", lp.state)  # any point will do, even one read in mid-step

    root = train_and_beam(run, effort, prove, adopt)
    if root is not None and run.is_checkpointed:
        run.keep("first lp", root[0].state())
    return root


def presolve_model(run: Run) -> Table | None:
    """For a model: the bound, a schedule, and the table to prune it with. It searches no tree."""
    root = _start_bound(run, TRAINING.presolve_effort)
    return None if root is None else root[1]


def _first_effort(puzzle: Puzzle) -> Effort:
    least = TRAINING.cuts_from if puzzle.is_plain else TRAINING.weighted_cuts_from
    if puzzle.is_tree and puzzle.is_distinct and puzzle.size >= least:
        return TRAINING.effort_before_cuts
    return TRAINING.plain_effort if puzzle.is_plain else TRAINING.sweep_effort


def _start_bound_and_improve(run: Run) -> tuple[PairLP, Table] | None:
    """The LP takes one worker. A short time limit could end before its first beam."""
    if lp_size(run.puzzle) <= TRAINING.slow_lp:
        return _start_bound(run, _first_effort(run.puzzle))
    improver, has_ended = Improver(run), threading.Event()
    improver.improve(TRAINING.first_seconds)

    def start() -> tuple[PairLP, Table] | None:
        try:
            return _start_bound(run, _first_effort(run.puzzle))
        finally:
            has_ended.set()

    others = [partial(improver.until, has_ended.is_set)] * (run.limits.workers - 1)
    return run.limits.in_parallel(start, *others)[0]


def search(run: Run) -> None:
    if trainings := Training.recalled(run):
        (branch_and_bound if can_branch(run.puzzle) else sweep_and_retrain)(run, trainings)
        return
    root = _start_bound_and_improve(run)
    if root is None or run.finished():
        return
    if not can_branch(run.puzzle):
        sweep_and_retrain(run, Training.both_ways(run, root[0]), root[1])
        return
    probe(Training(run, root[0], backwards=False))
    if not run.finished():
        branch_and_bound(run, Training.both_ways(run, root[0]))
