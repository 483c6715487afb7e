"""The `search` method: the pair bound, annealing, and then an exact search.

Its first steps are also the presolve of the SAT and integer models.
"""

from __future__ import annotations

import threading
from functools import partial

from tokenswap.checker.bounds.potential import Potential
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.common.sizes import can_branch, lp_size
from tokenswap.engines.potentials.bounded_search.turns import search_and_retrain
from tokenswap.engines.potentials.branch_and_bound.turns import branch_and_bound, probe
from tokenswap.engines.potentials.first_potential import first_potential
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Effort
from tokenswap.engines.potentials.training import Training
from tokenswap.engines.potentials.tuning import TRAINING, WEIGHTED_EFFORT
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import Run

_FIRST_SECONDS = 0.2  # of annealing before a large LP, which a short limit may cut off
_PLAIN_EFFORT = Effort(0.3, 2500)  # for the first potential; the searches train it further
# the same on a large tree, which will need cuts anyway
_EFFORT_BEFORE_CUTS = Effort(0.3, 350)
_CUTS_FROM = 24  # vertices from which a tree is that large
_WEIGHTED_CUTS_FROM = 22  # the same, with weights
_PRESOLVE_EFFORT = Effort(0.01, 6000)  # a model gets only this one potential


def presolve_model(run: Run) -> Potential | None:
    """Give the run a bound and a schedule, and return the potential that can prune a model."""
    root = first_potential(run, _PRESOLVE_EFFORT, Annealer(run))
    return None if root is None else root[1]


def _first_effort(puzzle: Puzzle) -> Effort:
    least = _CUTS_FROM if puzzle.is_plain else _WEIGHTED_CUTS_FROM
    if puzzle.is_tree and puzzle.is_distinct and puzzle.size >= least:
        return _EFFORT_BEFORE_CUTS
    return _PLAIN_EFFORT if puzzle.is_plain else WEIGHTED_EFFORT


def _first_potential(run: Run, annealer: Annealer) -> tuple[PairLP, Potential] | None:
    """Solve the first LP on one worker. Beside a large one, the other workers anneal."""
    effort, has_ended = _first_effort(run.puzzle), threading.Event()
    if lp_size(run.puzzle) <= TRAINING.slow_lp:
        return first_potential(run, effort, annealer)
    annealer.improve(min(_FIRST_SECONDS, run.limits.seconds_left()))
    others = [partial(annealer.until, has_ended.is_set)] * (run.limits.workers - 1)

    def start() -> tuple[PairLP, Potential] | None:
        try:
            return first_potential(run, effort, None if others else annealer)
        finally:
            has_ended.set()

    return run.limits.in_parallel(start, *others)[0]


def search(run: Run) -> None:
    annealer = Annealer(run)
    if trainings := Training.recalled(run):
        (branch_and_bound if can_branch(run.puzzle) else search_and_retrain)(annealer, trainings)
        return
    root = _first_potential(run, annealer)
    if root is None or run.finished():
        return
    if not can_branch(run.puzzle):
        search_and_retrain(annealer, Training.both_ways(run, root[0]), root[1])
        return
    probe(Training(run, root[0], backwards=False))
    if not run.finished():
        branch_and_bound(annealer, Training.both_ways(run, root[0]))
