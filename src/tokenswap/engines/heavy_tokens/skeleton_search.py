"""The cheapest schedule with one skeleton, by bounded search under a potential for each phase."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

from tokenswap.checker.bounds.live_phases import LivePhases
from tokenswap.checker.bounds.potential import Potential, fits
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.common.sizes import lp_size
from tokenswap.engines.heavy_tokens.beam_search import improve_by_beam
from tokenswap.engines.heavy_tokens.phase_lp import Aim, PhaseLP, Point
from tokenswap.engines.heavy_tokens.tuning import ANNEALING_MOVES, SKELETONS
from tokenswap.engines.potentials.bounded_search.search import BoundedSearch
from tokenswap.engines.potentials.bounded_search.space import SearchSpace, least_cost
from tokenswap.engines.potentials.lp.tuning import START_SHARE
from tokenswap.problem.arrays import Ints
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import SkeletonCertificate, packed_potential
from tokenswap.runtime.run import Run, State

_TRAINING_TURNS = 7  # from the third on, they aim the LP at where the searches got stuck
_BEAMED_TURNS = 3  # later beams seldom find what these did not
_LAST_PUSH = 2  # a search that is about to end may take this many times the LP's work
_LEAP_NODES = 4_000_000  # with fewer nodes to go, a search goes straight for the budget
_WORK_PER_WIDTH = 1e7  # of the LP, for a unit of a beam's width
_BEAM_WIDTHS = (16, 400)  # wider finds better schedules, and delays the bound
_DROPPED_SHARE = 0.25  # the oldest share of the samples, which came from poor potentials

_BYTES_PER_FLOW = 100  # the LP's arrays, the integer potentials and the search's prices


def size_of(phases: LivePhases) -> int:
    """The size of the LP, over all phases."""
    return sum(lp_size(part.puzzle) for part in phases.parts())


class SkeletonSearch:
    """The search of one skeleton. It is closed once its `bound` is past the run's budget.

    All skeletons share `points`: recent points of their LPs, for warm starts.
    """

    def __init__(self, run: Run, phases: LivePhases, points: deque[Point] | None = None) -> None:
        self.run, self.phases, self.turns = run, phases, 0
        self._points = deque[Point](maxlen=0) if points is None else points
        self._bytes, self._backwards = _BYTES_PER_FLOW * size_of(phases), False
        self._lp: PhaseLP | None = None
        self._search: BoundedSearch | None = None
        self._potentials: list[Potential] = []  # the latest
        self._samples: list[tuple[Ints, Ints]] = []
        self._random = np.random.default_rng(clock.seeded())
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
        """Take one turn. The first turns train the potentials, and each later one doubles the
        search.
        """
        self.turns += 1
        if self._search is not None:
            if self._search.nodes_for(self.run.budget) < _LEAP_NODES:
                self._search.leap()
            self._widen(self._search, SKELETONS.search_growth * self._search.count)
        elif self._lp is not None or self.run.limits.affords(self._bytes):
            lp = self._lp = self._lp or PhaseLP(self.phases)
            (self._take_first_turn if self.turns == 1 else self._take_training_turn)(lp)
            if self.turns <= 2 and self._points.maxlen:
                self._points.appendleft(lp.point())
        if not self.is_open:
            self._lp, self._search, self._potentials, self._samples = None, None, [], []

    def _take_first_turn(self, lp: PhaseLP) -> None:
        """Train briefly, since most skeletons are refuted by a potential that has not converged."""
        lp.borrow(list(self._points))
        while self.is_open and lp.iterations < SKELETONS.first_iterations:
            if self.run.finished() or not self._train(lp, SKELETONS.look_iterations):
                return
        for backwards in (True, False):
            if self.is_open:
                self._beam(self._search_from(backwards), lp.work)

    def _take_training_turn(self, lp: PhaseLP) -> None:
        if recent := self._samples[int(_DROPPED_SHARE * len(self._samples)) :]:
            weight = (1 - START_SHARE) * (-1 if self._backwards else 1)
            lp.aim(Aim(weight, *map(np.concatenate, zip(*recent, strict=True))))
        work, budget = lp.work, self.run.budget
        if not self._train(lp, SKELETONS.later_iterations) or not self.is_open:
            return
        quota = SKELETONS.sampling_share * (lp.work - work) / SKELETONS.node_work
        searches = [self._search_from(b) for b in ([self._backwards] if recent else [True, False])]
        for search in searches:
            if self.is_open and self.turns <= _BEAMED_TURNS:
                self._beam(search, lp.work)
            self._widen(search, quota)
        # The search from one end can be smaller by orders of magnitude.
        search = min(searches, key=lambda own: (-own.reach, own.nodes_for(budget)))
        self._backwards = search.moves.space.backwards
        if search.nodes_for(budget) < lp.work / SKELETONS.node_work:
            self._widen(search, _LAST_PUSH * lp.work / SKELETONS.node_work)
        rows, phases = search.draw(SKELETONS.samples, self._random)
        self._samples.append((rows, len(lp.parts) - 1 - phases if self._backwards else phases))
        if self.turns >= _TRAINING_TURNS:
            self._lp, self._search = None, search

    def _train(self, lp: PhaseLP, iterations: int) -> bool:
        """Run the LP further. Returns whether the new potentials can be used."""
        run = self.run
        lp.run(iterations, run.finished)
        self._potentials = lp.potentials()
        if not all(fits(potential, run.puzzle, run.cost) for potential in self._potentials):
            run.limits.stop("the weights are too large for a schedule this long")
            return False
        self._rise_to(least_cost(self.phases, lp.parts, self._potentials), backwards=False)
        return True

    def _search_from(self, backwards: bool) -> BoundedSearch:
        return BoundedSearch(
            self.run, SearchSpace.by_phases(self.phases, self._potentials, backwards=backwards)
        )

    def _beam(self, search: BoundedSearch, work: int) -> None:
        run, cost = self.run, self.run.cost
        width = np.clip(work / _WORK_PER_WIDTH, *_BEAM_WIDTHS)
        improve_by_beam(run, search.moves, int(width))
        if run.cost < cost:
            annealer = Annealer(run, cost % 1000)
            annealer.cool(annealer.seconds_for(ANNEALING_MOVES), lambda: 1)

    def _widen(self, search: BoundedSearch, quota: float) -> None:
        if self.is_open:
            search.widen(quota)
            self._rise_to(search.bound, backwards=search.moves.space.backwards)

    def _rise_to(self, bound: int, *, backwards: bool) -> None:
        if bound > self.bound:
            self._proved = bound, cache(partial(self._entry, self._potentials, backwards))

    def _entry(
        self, potentials: list[Potential] | None = None, backwards: bool = False
    ) -> dict[str, Any]:
        return SkeletonCertificate(
            steps=[list(edge) for edge in self.phases.skeleton],
            backwards=backwards or None,
            scale=max(potential.scale for potential in potentials) if potentials else None,
            tables=[packed_potential(potential.phi, potential.alpha) for potential in potentials]
            if potentials
            else None,
        ).entry()

    def state(self) -> State:
        """The bound and its entry, for the proof, the checkpoint, or the client of a cluster."""
        bound, entry = self._proved
        return {"bound": bound, "entry": entry()}

    def take_over(self, state: State) -> None:
        """Adopt a saved or remote state. One without a scale has no potentials, and is ignored."""
        if state["bound"] > self.bound and "scale" in state["entry"]:
            self._proved = state["bound"], lambda: state["entry"]
