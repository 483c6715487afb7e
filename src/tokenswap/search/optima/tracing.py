"""Sweep all that the pair bound leaves within the optimum, and trace back from the target."""

from __future__ import annotations

import itertools

import numpy as np

from tokenswap.bounds.table import swap_costs
from tokenswap.kernels.arrays import Array
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.search.first_table import first_table
from tokenswap.search.optima import tracing_kernel
from tokenswap.search.optima.tracing_kernel import DONE, FOUND, Trace
from tokenswap.search.sweep.retraining import retrained
from tokenswap.search.sweep.widening import Sweep
from tokenswap.search.training import Training
from tokenswap.search.tuning import SWEEP, TRAINING
from tokenswap.states.course import Course
from tokenswap.states.store_kernel import slot_of

_ARCS = 1 << 20  # between looks at the limits


class _Unending(Run):
    def finished(self) -> bool:
        return self.limits.expired()


def cheapest_steps(puzzle: Puzzle, optimal: Swaps, limits: Limits) -> Array | None:
    """For each arrangement on a cheapest schedule, from the start: where each edge leads, or -1."""
    (run := _Unending(puzzle, limits)).offer(optimal)
    if (root := first_table(run, TRAINING.sweep_effort, None)) is None:
        return None
    training, table = Training(run, root[0], backwards=False), root[1]
    work = SWEEP.first_work * training.lp.work
    for turn in itertools.count():
        sweep, is_last = Sweep(run, Course.in_every_order(puzzle, table)), turn == SWEEP.retrainings
        if sweep.cover(run.cost, np.inf if is_last else work / SWEEP.node_work):
            return traced(sweep)
        if limits.expired():
            break
        training.add(sweep.draw(TRAINING.samples, training.random)[0])
        table, work = retrained(training, work) or table, work * SWEEP.training_growth
    return None


def traced(sweep: Sweep) -> Array | None:
    puzzle, limits, found = sweep.run.puzzle, sweep.limits, list[Array]()
    trace = Trace(
        np.full(sweep.count, -1, np.int32), np.empty(sweep.count, np.int32), np.array([0, 1]),
        np.empty((_ARCS + len(puzzle.edges), 3), np.int32),
    )  # fmt: skip
    trace.members[0] = target = slot_of(
        sweep.slots, sweep.nodes, sweep.packed.words(puzzle.target)
    )[2]
    trace.number[target] = 0
    costs, scratch = sweep.moves.course.scale * swap_costs(puzzle), sweep.packed.scratch()
    while trace.counters[DONE] < trace.counters[FOUND]:
        if limits.expired():
            return None
        used = tracing_kernel.trace_back(sweep.moves.arrays, sweep.held(), scratch, costs, trace)
        found.append(trace.arcs[:used].copy())
    count, start = trace.counters[FOUND], trace.number[0]
    if not limits.affords(4 * count * len(puzzle.edges)):
        return None
    steps, place = np.full((count, len(puzzle.edges)), -1, np.int32), np.arange(count)
    place[[0, start]] = start, 0
    for arcs in found:
        steps[place[arcs[:, 0]], arcs[:, 1]] = place[arcs[:, 2]]
    return steps
