"""Annealing for a few movers: from the route model's paths, and from the best schedules."""

from __future__ import annotations

import bisect
import contextlib
from random import Random

from tokenswap.checker.bounds.movers import displaced_colours
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import whole_network
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.few_tokens.lp_size import affordable_budget
from tokenswap.engines.few_tokens.route_lp import ROUGH_ITERATIONS, RouteLp, scale_for
from tokenswap.engines.few_tokens.routes import along_paths, dive
from tokenswap.engines.few_tokens.schedules import anneal_within, around
from tokenswap.engines.sat.formulations.route_program import counting_bound
from tokenswap.runtime import clock
from tokenswap.runtime.run import Run

FIRST_MOVES = 2000  # for each swap, in a first cooling
_START_MOVES = 1000  # the same for a start along the route model's paths
_PROMISING = 0.1  # the best share of those starts get a longer cooling, on the whole graph
_MOST_MOVES = 20_000  # in that cooling; it grows to this with the number of starts
_BEST_RATIO = 0.7  # of the time for the best schedule, to that for the starts
_HOPELESS, _BEST_RATIO_IF_HOPELESS = 1.1, 6  # if every start costs so many times the best


class Coolings:
    def __init__(self, run: Run) -> None:
        self._run, self._random, self._annealer = run, Random(clock.seeded()), Annealer(run)
        self._costs: list[int] = []  # of the starts so far, after their first cooling

    def make_one(self, lp: RouteLp | None) -> None:
        """A start along the LP's paths, and then some time for the best schedule."""
        run, annealer, began = self._run, self._annealer, clock.now()
        if lp is None or run.puzzle.is_tree:  # the paths leave no choice there
            annealer.spend(annealer.seconds_for(FIRST_MOVES))
            return
        begun = along_paths(dive(lp, self._random, run.finished), self._random)
        swaps = anneal_within(run, around(run, begun), begun, _START_MOVES, len(self._costs))
        if swaps is None or run.finished():
            return
        bisect.insort(costs := self._costs, cost := run.puzzle.play(swaps).cost)
        if costs.index(cost) < _PROMISING * len(costs) and cost < _HOPELESS * run.cost:
            seconds = annealer.seconds_for(min(FIRST_MOVES * len(costs), _MOST_MOVES))
            annealer.cool(seconds, lambda: run.limits.workers, swaps=swaps)
        ratio = _BEST_RATIO if costs[0] < _HOPELESS * run.cost else _BEST_RATIO_IF_HOPELESS
        annealer.spend(ratio * (clock.now() - began))


def keep_annealing(run: Run) -> None:
    """Until the run is finished."""
    coolings, lp = Coolings(run), None
    with contextlib.suppress(TooLarge):
        if not run.puzzle.is_tree:
            movers = Movers(run.puzzle, displaced_colours(run.puzzle))
            counted = counting_bound(whole_network(movers), scale := scale_for(movers))
            budget = min(run.cost, affordable_budget(counted, run.limits))
            lp = RouteLp(counted.narrowed(budget), scale)
            lp.improve(ROUGH_ITERATIONS, run.finished)
    while not run.finished():
        coolings.make_one(lp)
