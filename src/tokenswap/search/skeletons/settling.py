"""The cheapest schedule with one skeleton: phase tables, and sweeps under them."""

from __future__ import annotations

import threading
from typing import Any

import numpy as np

from tokenswap.bounds.phase_lp import PhaseLP
from tokenswap.bounds.phases import Phases
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import fits
from tokenswap.heuristics.phase_beam import improve_by_phase_beam
from tokenswap.heuristics.trading import Trader
from tokenswap.kernels.arrays import Ints
from tokenswap.runtime.evidence import SkeletonEvidence, packed_tables
from tokenswap.runtime.run import Run, State
from tokenswap.search.sweep.widening import Sweep
from tokenswap.search.tuning import SKELETONS
from tokenswap.states.course import Course

_BYTES_PER_FLOW = 100  # the LP's arrays, the integer tables and the sweep's prices


def size_of(phases: Phases) -> int:
    """Of the LP, over all phases."""
    return sum(lp_size(phases.puzzle(phase)) for phase in phases.phases)


class Case:
    """One skeleton. It is closed once its `bound` is past the run's budget."""

    def __init__(self, run: Run, phases: Phases, bound: int) -> None:
        self.run, self.phases, self.bound = run, phases, max(bound, phases.fixed)
        self._turn, self._bytes = 0, _BYTES_PER_FLOW * size_of(phases)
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
            self._train(lp := PhaseLP(self.phases))
            if sweep := self._sweep_under(lp):
                self._beam(sweep, lp.work)

    def advance(self) -> None:
        self._turn += 1
        if self._sweep is not None:
            self._widen(self._sweep, SKELETONS.sweep_growth * self._sweep.count)
        elif self._lp is not None or self.run.limits.affords(self._bytes):
            self._lp = self._lp or PhaseLP(self.phases)
            self._take_training_turn(self._lp)
        if self.bound > self.run.budget:
            self._lp = self._sweep = None

    def _take_training_turn(self, lp: PhaseLP) -> None:
        run, quota = self.run, SKELETONS.sampling_share * self._train(lp) / SKELETONS.node_work
        if (sweep := self._sweep_under(lp)) is None:
            return
        if self._turn <= SKELETONS.root_turns:
            self._beam(sweep, lp.work)
        self._widen(sweep, quota)
        if self._turn == SKELETONS.root_turns and self.bound <= run.budget:
            sweep = self._from_better_end(lp, sweep, quota)
        if sweep.nodes_for(run.budget) < lp.work / SKELETONS.node_work:
            self._widen(sweep, SKELETONS.last_push * lp.work / SKELETONS.node_work)
        if self._turn >= SKELETONS.root_turns:
            self._samples.append(sweep.draw(SKELETONS.samples, self._random))
        if self._turn == SKELETONS.root_turns + SKELETONS.retraining_turns:
            self._lp, self._sweep = None, sweep

    def _from_better_end(self, lp: PhaseLP, forwards: Sweep, quota: float) -> Sweep:
        """The sweep from the target can be smaller by orders of magnitude."""
        if (backwards := self._sweep_under(mirror := lp.reversed())) is None:
            return forwards
        self._beam(backwards, lp.work)
        self._widen(backwards, quota)
        if forwards.nodes_for(self.run.budget) <= backwards.nodes_for(self.run.budget):
            return forwards
        self._lp = mirror
        return backwards

    def _train(self, lp: PhaseLP) -> int:
        """Returns the work done."""
        before = lp.work
        if recent := self._samples[int(SKELETONS.dropped_share * len(self._samples)) :]:
            rows, phase = map(np.concatenate, zip(*recent, strict=True))
            lp.aim([rows[phase == at] for at in range(len(lp.parts))])
        lp.run(
            SKELETONS.later_iterations if before else SKELETONS.first_iterations, self.run.finished
        )
        return lp.work - before

    def _sweep_under(self, lp: PhaseLP) -> Sweep | None:
        run, course = self.run, Course.by_phases(lp.phases, lp.tables())
        if all(fits(table, run.puzzle, run.cost) for table in course.tables):
            return Sweep(run, course)
        run.limits.stop("the weights are too large for a schedule this long")
        return None

    def _beam(self, sweep: Sweep, work: int) -> None:
        run, cost = self.run, self.run.cost
        if sweep.bound <= run.budget:
            width = min(
                max(work / SKELETONS.work_per_width, SKELETONS.narrowest_beam),
                SKELETONS.widest_beam,
            )
            improve_by_phase_beam(run, sweep.moves, int(width) * max(1, self._turn))
            if run.cost < cost:
                trader = Trader(run, cost % 1000)
                trader.cool(trader.seconds_for(SKELETONS.trading_moves), lambda: 1)

    def _widen(self, sweep: Sweep, quota: float) -> None:
        sweep.widen(quota)
        if sweep.bound > self.bound:
            with self._proving:
                self._grounds, self.bound = sweep.moves.course, sweep.bound

    def entry(self) -> dict[str, Any]:
        """For the proof."""
        if isinstance(course := self._grounds, Course):
            phi, alpha = packed_tables([(table.phi, table.alpha) for table in course.tables])
            tables: dict[str, Any] = {"scale": course.scale, "phi": phi, "alpha": alpha}
            tables["backwards"] = course.backwards or None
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
        case._grounds = {key: entry.get(key) for key in ("scale", "phi", "alpha", "backwards")}
        return case
