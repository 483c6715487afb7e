"""The cheapest schedule with one skeleton: phase tables, and sweeps under them."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from tokenswap.bounds.phase_lp import PhaseLP
from tokenswap.bounds.phases import Phases
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import fits
from tokenswap.heuristics.annealing import anneal, is_spider
from tokenswap.heuristics.phase_beam import improve_by_phase_beam
from tokenswap.runtime.arrays import Ints
from tokenswap.runtime.evidence import SkeletonEvidence, packed_tables
from tokenswap.runtime.run import Run, State
from tokenswap.search.sweep.widening import Sweep
from tokenswap.states.course import Course

_FIRST_ITERATIONS, _LATER_ITERATIONS = 1300, 2000  # of the LP, in one turn
# Turns that aim the LP at the start, and then at where the sweeps got stuck.
_ROOT_TURNS, _RETRAINING_TURNS = 3, 10
_NODE_WORK = 4000  # a stored node, in the units of `PairLP.work`
_ROOT_SHARE = 0.1  # of the quota, while the tables are still far from converged
_SWEEP_GROWTH = 2.5  # of the quota, once training is over
_WORK_PER_WIDTH, _NARROWEST_BEAM, _WIDEST_BEAM = 1e7, 16, 400  # the work is the LP's
_SAMPLES = 1000  # drawn from each sweep
_BYTES_PER_FLOW = 100  # the LP's arrays, the integer tables and the sweep's prices


def size_of(phases: Phases) -> int:
    """Of the LP, over all phases."""
    return sum(lp_size(phases.puzzle(phase)) for phase in phases.phases)


class Case:
    """One skeleton. It is closed once its `bound` is past the run's budget."""

    def __init__(self, run: Run, phases: Phases, bound: int) -> None:
        self.run, self.phases, self.bound = run, phases, max(bound, phases.fixed)
        self._turn, self._quota, self._bytes = 0, 0.0, _BYTES_PER_FLOW * size_of(phases)
        self._lp: PhaseLP | None = None
        self._sweep: Sweep | None = None
        self._samples: list[tuple[Ints, Ints]] = []
        self._random = np.random.default_rng(0)
        self._grounds: Course | dict[str, Any] = {}  # of `bound`: the tables, packed once asked for
        self._proving = threading.Lock()
        if not phases.union.edges:  # the skeleton is the whole schedule
            self.bound = run.offer(list(phases.skeleton))

    def look_for_schedule(self) -> None:
        """The first tables and a beam under them, if they fit the memory."""
        if self._bytes < self.run.limits.memory_left() // self.run.limits.workers:
            self._train()

    def advance(self) -> None:
        run, self._turn = self.run, self._turn + 1
        if self._turn <= _ROOT_TURNS + _RETRAINING_TURNS:
            self._train()
        else:
            self._quota *= _SWEEP_GROWTH
        if (sweep := self._sweep) is not None and not run.finished():
            sweep.widen(self._quota * (_ROOT_SHARE if self._turn < _ROOT_TURNS else 1))
            if sweep.bound > self.bound:
                with self._proving:
                    self._grounds, self.bound = sweep.moves.course, sweep.bound
            if self._turn >= _ROOT_TURNS:
                self._samples.append(sweep.draw(_SAMPLES, self._random))
        if self._turn < _ROOT_TURNS + _RETRAINING_TURNS or self.bound > run.budget:
            self._sweep = None
        if self.bound > run.budget:
            self._lp = None

    def _train(self) -> None:
        run = self.run
        if self._lp is None:
            if not run.limits.affords(self._bytes):
                return
            self._lp = PhaseLP(self.phases)
        if self._samples:
            rows, phase = map(np.concatenate, zip(*self._samples, strict=True))
            self._lp.aim([rows[phase == at] for at in range(len(self.phases.phases))])
        self._lp.run(_FIRST_ITERATIONS if self._turn <= 1 else _LATER_ITERATIONS, run.finished)
        course = Course.by_phases(self.phases, self._lp.tables())
        if not all(fits(table, run.puzzle, run.cost) for table in course.tables):
            run.limits.stop("the weights are too large for a schedule this long")
            return
        self._sweep, self._quota = Sweep(run, course), self._lp.work / _NODE_WORK
        if self._turn <= _ROOT_TURNS and self._sweep.bound <= run.budget:
            width = min(max(self._lp.work / _WORK_PER_WIDTH, _NARROWEST_BEAM), _WIDEST_BEAM)
            cost = run.cost
            improve_by_phase_beam(run, self._sweep.moves, int(width) * max(1, self._turn))
            if run.cost < cost and is_spider(run.puzzle):
                anneal(run, run.swaps, self._random)

    def entry(self) -> dict[str, Any]:
        """For the proof."""
        if isinstance(course := self._grounds, Course):
            phi, alpha = packed_tables([(table.phi, table.alpha) for table in course.tables])
            tables: dict[str, Any] = {"scale": course.scale, "phi": phi, "alpha": alpha}
            with self._proving:
                self._grounds = tables if self._grounds is course else self._grounds
        else:
            tables = course
        steps = [list(edge) for edge in self.phases.skeleton]
        return SkeletonEvidence(steps=steps, **tables).entry()

    def state(self) -> State:
        """For the checkpoint. The tables are read last, so they hold for the bound."""
        return {"bound": self.bound, "entry": self.entry()}

    @classmethod
    def recalled(cls, run: Run, threshold: int, state: State) -> Case:
        entry = state["entry"]
        phases = Phases(run.puzzle, threshold, tuple(map(tuple, entry["steps"])))
        case = cls(run, phases, state["bound"])
        case._grounds = {key: entry[key] for key in ("scale", "phi", "alpha") if key in entry}
        return case
