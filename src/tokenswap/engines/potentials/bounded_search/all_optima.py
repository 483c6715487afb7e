"""All the cheapest schedules: store every arrangement within the optimum, and trace back."""

from __future__ import annotations

import itertools

import numpy as np

from tokenswap.checker.bounds.potential import swap_costs
from tokenswap.engines.common.state_store_kernel import slot_of
from tokenswap.engines.potentials.bounded_search import all_optima_kernel
from tokenswap.engines.potentials.bounded_search.all_optima_kernel import DONE, FOUND, Trace
from tokenswap.engines.potentials.bounded_search.search import BoundedSearch
from tokenswap.engines.potentials.bounded_search.space import SearchSpace
from tokenswap.engines.potentials.bounded_search.turns import retrained
from tokenswap.engines.potentials.first_potential import first_potential
from tokenswap.engines.potentials.training import Training
from tokenswap.engines.potentials.tuning import BOUNDED, TRAINING, TRAINING_GROWTH, WEIGHTED_EFFORT
from tokenswap.problem.arrays import Array
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run

_ARCS = 1 << 20  # between looks at the limits


class _Unending(Run):
    def finished(self) -> bool:
        return self.limits.expired()


def cheapest_steps(puzzle: Puzzle, optimal: Swaps, limits: Limits) -> Array | None:
    """For each arrangement on a cheapest schedule, from the start: where each edge leads, or -1."""
    (run := _Unending(puzzle, limits)).offer(optimal)
    if (root := first_potential(run, WEIGHTED_EFFORT, None)) is None:
        return None
    training, potential = Training(run, root[0], backwards=False), root[1]
    work = BOUNDED.first_work * training.lp.work
    for turn in itertools.count():
        search, is_last = (
            BoundedSearch(run, SearchSpace.in_every_order(puzzle, potential)),
            turn == BOUNDED.retrainings,
        )
        if search.cover(run.cost, np.inf if is_last else work / BOUNDED.node_work):
            return traced(search)
        if limits.expired():
            break
        training.add(search.draw(TRAINING.samples, training.random)[0])
        potential, work = retrained(training, work) or potential, work * TRAINING_GROWTH
    return None


def traced(search: BoundedSearch) -> Array | None:
    puzzle, limits, found = search.run.puzzle, search.limits, list[Array]()
    trace = Trace(
        np.full(search.count, -1, np.int32), np.empty(search.count, np.int32), np.array([0, 1]),
        np.empty((_ARCS + len(puzzle.edges), 3), np.int32),
    )  # fmt: skip
    trace.members[0] = target = slot_of(
        search.slots, search.nodes, search.packed.words(puzzle.target)
    )[2]
    trace.number[target] = 0
    costs, scratch = search.moves.space.scale * swap_costs(puzzle), search.packed.scratch()
    while trace.counters[DONE] < trace.counters[FOUND]:
        if limits.expired():
            return None
        used = all_optima_kernel.trace_back(
            search.moves.arrays, search.held(), scratch, costs, trace
        )
        found.append(trace.arcs[:used].copy())
    count, start = trace.counters[FOUND], trace.number[0]
    if not limits.affords(4 * count * len(puzzle.edges)):
        return None
    steps, place = np.full((count, len(puzzle.edges)), -1, np.int32), np.arange(count)
    place[[0, start]] = start, 0
    for arcs in found:
        steps[place[arcs[:, 0]], arcs[:, 1]] = place[arcs[:, 2]]
    return steps
