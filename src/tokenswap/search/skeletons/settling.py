"""The cheapest schedule with one skeleton: phase tables, and sweeps under them."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from tokenswap.bounds.live_phases import LivePhases
from tokenswap.bounds.phase_lp import Aim, PhaseLP, Point
from tokenswap.bounds.size import lp_size
from tokenswap.bounds.table import Table, fits
from tokenswap.bounds.tuning import LP
from tokenswap.heuristics.phase_beam import improve_by_phase_beam
from tokenswap.heuristics.trading import Trader
from tokenswap.kernels.arrays import Ints
from tokenswap.runtime.evidence import SkeletonEvidence, packed_table
from tokenswap.runtime.run import Run, State
from tokenswap.search.sweep.widening import Sweep
from tokenswap.search.tuning import SKELETONS
from tokenswap.states.course import Course, least_cost

_BYTES_PER_FLOW = 100  # the LP's arrays, the integer tables and the sweep's prices


def size_of(phases: LivePhases) -> int:
    """Of the LP, over all phases."""
    return sum(lp_size(part.puzzle) for part in phases.parts())


class Case:
    """One skeleton. It is closed once its `bound` is past the run's budget.

    Cases share `points`: where the latest ones' LPs were before they were aimed.
    """

    def __init__(self, run: Run, phases: LivePhases, points: deque[Point] | None = None) -> None:
        self.run, self.phases, self.turns = run, phases, 0
        self._points = deque[Point](maxlen=0) if points is None else points
        self._bytes, self._backwards = _BYTES_PER_FLOW * size_of(phases), False
        self._lp: PhaseLP | None = None
        self._sweep: Sweep | None = None
        self._tables: list[Table] = []  # the latest
        self._samples: list[tuple[Ints, Ints]] = []
        self._random = np.random.default_rng(0)
        # The bound, and what makes its entry for the proof: one value, since other threads read it.
        self._proved: tuple[int, Callable[[], dict[str, Any]]] = phases.fixed, self._entry
        if not any(phase.edges for phase in phases.phases):  # the skeleton is the whole schedule
            self._proved = run.offer(list(phases.skeleton)), self._entry

    @property
    def bound(self) -> int:
        return self._proved[0]

    @property
    def is_open(self) -> bool:
        return self.bound <= self.run.budget

    def advance(self) -> None:
        """The first turns train the tables, and each later one doubles the last sweep."""
        self.turns += 1
        if self._sweep is not None:
            if self._sweep.nodes_for(self.run.budget) < SKELETONS.leap_nodes:
                self._sweep.leap()
            self._widen(self._sweep, SKELETONS.sweep_growth * self._sweep.count)
        elif self._lp is not None or self.run.limits.affords(self._bytes):
            lp = self._lp = self._lp or PhaseLP(self.phases)
            (self._take_first_turn if self.turns == 1 else self._take_training_turn)(lp)
            if self.turns <= 2 and self._points.maxlen:
                self._points.appendleft(lp.point())
        if not self.is_open:
            self._lp, self._sweep, self._tables, self._samples = None, None, [], []

    def _take_first_turn(self, lp: PhaseLP) -> None:
        """Most skeletons are refuted by a table that has not converged."""
        lp.borrow(list(self._points))
        while self.is_open and lp.iterations < SKELETONS.first_iterations:
            if self.run.finished() or not self._train(lp, SKELETONS.look_iterations):
                return
        for backwards in (True, False):
            if self.is_open:
                self._beam(self._sweep_from(backwards), lp.work)

    def _take_training_turn(self, lp: PhaseLP) -> None:
        if recent := self._samples[int(SKELETONS.dropped_share * len(self._samples)) :]:
            weight = (1 - LP.start_share) * (-1 if self._backwards else 1)
            lp.aim(Aim(weight, *map(np.concatenate, zip(*recent, strict=True))))
        work, budget = lp.work, self.run.budget
        if not self._train(lp, SKELETONS.later_iterations) or not self.is_open:
            return
        quota = SKELETONS.sampling_share * (lp.work - work) / SKELETONS.node_work
        sweeps = [self._sweep_from(b) for b in ([self._backwards] if recent else [True, False])]
        for sweep in sweeps:
            if self.is_open and self.turns <= SKELETONS.beamed_turns:
                self._beam(sweep, lp.work)
            self._widen(sweep, quota)
        # The sweep from one end can be smaller by orders of magnitude.
        sweep = min(sweeps, key=lambda own: (-own.reach, own.nodes_for(budget)))
        self._backwards = sweep.moves.course.backwards
        if sweep.nodes_for(budget) < lp.work / SKELETONS.node_work:
            self._widen(sweep, SKELETONS.last_push * lp.work / SKELETONS.node_work)
        rows, phases = sweep.draw(SKELETONS.samples, self._random)
        self._samples.append((rows, len(lp.parts) - 1 - phases if self._backwards else phases))
        if self.turns >= SKELETONS.training_turns:
            self._lp, self._sweep = None, sweep

    def _train(self, lp: PhaseLP, iterations: int) -> bool:
        """Returns whether the new tables can be used."""
        run = self.run
        lp.run(iterations, run.finished)
        self._tables = lp.tables()
        if not all(fits(table, run.puzzle, run.cost) for table in self._tables):
            run.limits.stop("the weights are too large for a schedule this long")
            return False
        self._rise_to(least_cost(self.phases, lp.parts, self._tables), backwards=False)
        return True

    def _sweep_from(self, backwards: bool) -> Sweep:
        return Sweep(self.run, Course.by_phases(self.phases, self._tables, backwards=backwards))

    def _beam(self, sweep: Sweep, work: int) -> None:
        run, cost = self.run, self.run.cost
        width = np.clip(work / SKELETONS.work_per_width, *SKELETONS.beam_widths)
        improve_by_phase_beam(run, sweep.moves, int(width))
        if run.cost < cost:
            trader = Trader(run, cost % 1000)
            trader.cool(trader.seconds_for(SKELETONS.trading_moves), lambda: 1)

    def _widen(self, sweep: Sweep, quota: float) -> None:
        if self.is_open:
            sweep.widen(quota)
            self._rise_to(sweep.bound, backwards=sweep.moves.course.backwards)

    def _rise_to(self, bound: int, *, backwards: bool) -> None:
        if bound > self.bound:
            self._proved = bound, cache(partial(self._entry, self._tables, backwards))

    def _entry(self, tables: list[Table] | None = None, backwards: bool = False) -> dict[str, Any]:
        return SkeletonEvidence(
            steps=[list(edge) for edge in self.phases.skeleton],
            backwards=backwards or None,
            scale=max(table.scale for table in tables) if tables else None,
            tables=[packed_table(table.phi, table.alpha) for table in tables] if tables else None,
        ).entry()

    def state(self) -> State:
        """For the proof, the checkpoint, or the client of a cluster."""
        bound, entry = self._proved
        return {"bound": bound, "entry": entry()}

    def take_over(self, state: State) -> None:
        """Without a scale there are no tables, and earlier releases kept such a bound too."""
        if state["bound"] > self.bound and "scale" in state["entry"]:
            self._proved = state["bound"], lambda: state["entry"]
