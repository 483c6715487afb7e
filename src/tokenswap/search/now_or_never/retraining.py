"""Exact search for distinct tokens of equal weight: swap now, or never.

If two adjacent tokens ever swap with each other in an optimal schedule, they can swap
first and trade routes until that moment, at the same cost. So either some optimal schedule
begins with their swap, or none contains it; and none contains it twice. In both branches
the pair is *closed*. docs/search.md has the full argument.

The tree is searched only once it is small. Until then we sample it, and aim the pair LP at
the samples.
"""

from __future__ import annotations

import itertools

import numpy as np

from tokenswap.bounds.pair_lp import START_SHARE, PairLP
from tokenswap.bounds.table import Table
from tokenswap.heuristics.polish import Improver
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.arrays import Array, Bytes
from tokenswap.runtime.evidence import BranchEvidence
from tokenswap.runtime.run import Run
from tokenswap.search.now_or_never.tree import PairTree, Survey

_NODE_WORK = 200  # a node of the tree, in the units of `PairLP.work`
_SAMPLES = 1000  # drawn from each survey
_SURVEY_WIDTH = 300
_RETRAINING = 300  # LP iterations between surveys
_OPEN_CAPACITY = 0.98  # just under one swap, so that the LP prices closing any pair that swaps
_SPARE_SCALE = 1.003  # a scale slightly above the LP's own absorbs most of what has not converged
_PROBE_SHARE = 0.5  # of the first LP's work, for a search before any retraining
_SEARCH_SHARE = 0.7  # of the training's work; about equal times waste at most half
_OVERRUN = 4  # a tree may be this much larger than affordable before it is given up
_POLISH_SHARE = 0.25  # of the training's work, whenever the number of turns has doubled
_BEAM_PER_TURN, _WIDEST_BEAM = 200, 12_800
_MOST_WEIGHT = 16  # distances are int32


class _Direction:
    """The search from the start, or from the target. One can be far smaller than the other."""

    def __init__(self, run: Run, lp: PairLP, *, backwards: bool) -> None:
        self.run, self.lp, self.backwards = run, lp, backwards
        self._random = np.random.default_rng(backwards)
        self._samples: list[tuple[Bytes, Array]] = []
        self._new_tree()

    def _new_tree(self) -> None:
        scale = round(self.lp.resolution * _SPARE_SCALE)
        self.tree = PairTree(self.lp.puzzle, self.lp.table(), scale)
        self._surveyed: tuple[int, Survey] | None = None

    def survey(self) -> Survey:
        """Of the tree that would raise the bound by one step."""
        run = self.run
        if self._surveyed is None or self._surveyed[0] != run.bound:
            bound = run.bound
            survey = self.tree.survey(bound, _SURVEY_WIDTH, self._random, run.finished)
            self._surveyed = bound, survey
            if survey.found is not None:
                self._offer(survey.found)
        return self._surveyed[1]

    def retrain(self) -> None:
        puzzle, survey = self.lp.puzzle, self.survey()
        if not survey.weights:
            return
        self._samples.append(survey.draw(_SAMPLES, self._random))
        closed = np.mean([closed for _, closed in self._samples], axis=0)
        self.lp.aim_at_samples([tokens for tokens, _ in self._samples], self._random)
        self.lp.cap_swaps(_OPEN_CAPACITY - (1 - START_SHARE) * closed.reshape(puzzle.size, -1))
        self.lp.run(_RETRAINING, self.run.finished)
        if not self.run.finished():
            self._new_tree()
            self.survey()

    def settle(self, quota: float) -> bool:
        """Meet the bound or refute it, if that takes no more than `quota` nodes."""
        run, tree, bound = self.run, self.tree, self.run.bound
        ended, found = tree.search(bound, quota, run.limits)
        if found is not None:
            self._offer(found)
        elif ended:
            alpha, beta = tree.table.alpha, tree.table.beta
            shares = BranchEvidence(
                backwards=self.backwards, alpha=alpha, beta=beta, scale=tree.scale
            )
            run.prove(bound + run.step, shares, "search")
        return ended

    def _offer(self, swaps: Swaps) -> None:
        self.run.offer(swaps[::-1] if self.backwards else swaps)


def can_branch(puzzle: Puzzle) -> bool:
    """Only a component among lighter ones has a weight above 1."""
    return puzzle.is_plain and puzzle.weights[0] <= _MOST_WEIGHT


def branch_and_bound(run: Run, lp: PairLP, table: Table) -> None:
    """Go on from the root LP and its `table` until the run is finished."""
    directions = [_Direction(run, lp, backwards=False)]
    while not run.finished() and directions[0].settle(_PROBE_SHARE * lp.work / _NODE_WORK):
        pass
    if run.finished():
        return
    if run.limits.workers > 1:
        directions.append(_Direction(run, lp.reversed(), backwards=True))
    improver = Improver(run, table)
    for turn in itertools.count(1):
        run.limits.in_parallel(*(direction.retrain for direction in directions))
        if turn & (turn - 1) == 0 and turn > 1:
            improver.improve(min(_BEAM_PER_TURN * turn, _WIDEST_BEAM), _POLISH_SHARE * lp.work)
        affordable = _SEARCH_SHARE * run.limits.workers * lp.work / _NODE_WORK
        while not run.finished():
            best = min(directions, key=lambda direction: direction.survey().nodes)
            if run.finished() or best.survey().nodes > affordable:
                break
            if not best.settle(_OVERRUN * affordable):
                break
        if run.finished():
            return
