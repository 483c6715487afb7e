"""Beam search ordered by the pair bound: good schedules, no proofs."""

from __future__ import annotations

import numpy as np

from tokenswap.bounds.distance import distance_bound
from tokenswap.bounds.table import Table
from tokenswap.heuristics import beam_kernel
from tokenswap.heuristics.beam_kernel import PAID, WASTED
from tokenswap.kernels.arrays import Ints
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.run import Run
from tokenswap.states import store_kernel
from tokenswap.states.packed import Packed
from tokenswap.states.store_kernel import COST, EDGE, PARENT

_SPARE = 8  # commuting swaps make most children duplicates, so rank more than are kept
_LEVELS_PER_SWAP = 4  # of the known schedule; with skewed weights, finer bands would be too many
_NODE_BYTES = 500  # with room for its children
_TIE_BREAK = 0.1  # how much the smaller of the two bounds counts


def improve_by_beam(run: Run, table: Table, width: int, *, backwards: bool = False) -> None:
    """Offer the cheapest schedule within the run's budget that the beam meets, if any.

    Arrangements compete with those that have paid about as much. Were they grouped by their
    number of swaps, those that put off the heavy tokens would crowd out the rest. A beam that goes
    `backwards`, from the target, needs a table that faces that way. It must have no order cuts.
    """
    budget = run.budget
    slack = budget * table.scale - table.height
    if slack < 0:
        return
    packed = Packed(run.puzzle, backwards=backwards)
    prices = packed.prices(table)
    puzzle, weights = packed.puzzle, np.array(run.puzzle.weights)
    band = sum(sorted(puzzle.weights)[:2])
    levels = min(budget // band + 1, _LEVELS_PER_SWAP * len(run.swaps))
    width = max(1, min(width, run.limits.memory_left() // (_NODE_BYTES * levels)))
    nodes, slots = packed.new_store(levels * width + 1)
    spent = np.zeros((len(nodes), 2), np.int64)
    behind, wanted = _detour_test(puzzle)
    head_start = table.height / table.scale - distance_bound(puzzle)
    work, words = packed.scratch()
    goal = packed.words(puzzle.target)
    fresh = np.empty((width * len(puzzle.edges), 5), np.int64)
    waiting, first, count, best = fresh[:0], 0, 1, -1
    band = max(band, budget // levels)
    for _ in range(levels):
        listed = beam_kernel.list_children(
            packed.layout, prices, weights, behind, wanted,
            nodes, spent, first, count, slack, work, fresh,
        )  # fmt: skip
        waiting = np.concatenate([waiting, fresh[:listed]])
        if not len(waiting) or run.finished():
            break
        due = waiting[:, PAID] < waiting[:, PAID].min() + band
        by_pairs, by_distance = waiting[:, COST] / table.scale + head_start, waiting[:, WASTED]
        # A table is flat, and misleads, far from the states it was aimed at.
        costs = np.maximum(by_pairs, by_distance) + _TIE_BREAK * (by_pairs + by_distance)
        rows = np.flatnonzero(due)
        if len(rows) > _SPARE * width:
            rows = rows[np.argpartition(costs[rows], _SPARE * width)[: _SPARE * width]]
        children, waiting = waiting[rows[np.argsort(costs[rows])]], waiting[~due]
        first, count = count, beam_kernel.admit(
            packed.layout, nodes, spent, slots, count, count + width, children, work, words
        )  # fmt: skip
        if (reached := store_kernel.slot_of(slots, nodes, goal)[2]) >= first:
            best, slack = reached, nodes[reached, COST] - 1
    if best >= 0:
        swaps = []
        while best > 0:
            swaps.append(puzzle.edges[nodes[best, EDGE]])
            best = nodes[best, PARENT]
        run.offer(swaps if backwards else swaps[::-1])


def _detour_test(puzzle: Puzzle) -> tuple[Ints, Ints]:
    """Exact on a tree. Elsewhere a step is wasted unless it nears a vertex of its colour."""
    arcs = np.array(puzzle.arcs)
    distance = np.array([puzzle.distances_from([vertex]) for vertex in range(puzzle.size)])
    if puzzle.is_tree:
        behind = (distance[arcs[:, 0]] < distance[arcs[:, 1]]).astype(np.int64)
        return behind, behind @ np.eye(puzzle.colours, dtype=np.int64)[list(puzzle.target)]
    nearest = np.array([distance[homes].min(axis=0) for homes in puzzle.places(puzzle.target)]).T
    nearer = nearest[arcs[:, 1]] < nearest[arcs[:, 0]]
    return np.zeros((len(arcs), puzzle.size), np.int64), -np.ascontiguousarray(nearer, np.int64)
