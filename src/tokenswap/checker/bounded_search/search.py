"""Visit every arrangement that could be on a schedule within the budget.

The moves are those of the lemmas `chains` and `focus`, and a potential prunes them.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np

from tokenswap.checker.allowance import charge, search_ceiling
from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.checker.automorphisms import checked_automorphisms
from tokenswap.checker.bounded_search import search_kernel
from tokenswap.checker.bounded_search.order_reduction import OrderReduction, symmetric_ways
from tokenswap.checker.bounded_search.search_kernel import Prices, Rules, States
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.context import Context
from tokenswap.problem.arrays import Array
from tokenswap.problem.chains import ways
from tokenswap.problem.puzzle import Edge, Puzzle
from tokenswap.problem.replay import CheckFailed

_BATCH, _BATCH_BYTES, _BATCHES_PER_WORKER = 4000, 1 << 25, 4
_WORTH_COMPILING = 100_000  # states so far, times moves, times vertices


class PhaseRules(NamedTuple):
    """One phase. A state is a row of colours, its focus and its phase."""

    edges: Collection[Edge]
    displaced: Sequence[int]  # their tokens pay their weight above the lightest on the way in
    retiring: Sequence[list[int]]  # hubs and chains, which are sorted on the way out


@dataclass(frozen=True)
class PhasePotentials:
    """`phi` by phase, less the cuts' rebate. No move lowers it by over `scale` times its cost."""

    phi: Array | None
    scale: int
    cuts: Cuts
    further: Callable[[list[int]], int] | None = None  # a bound on what it leaves out


def require_no_schedule(
    puzzle: Puzzle, hubs: list[int], phases: Sequence[PhaseRules], weights: Array,
    potential: PhasePotentials, budget: int, context: Context,
    automorphisms: Automorphisms | None = None,
) -> None:  # fmt: skip
    """A move brings one token of a chain to its hub, or enters the next phase.

    Automorphisms may be given only with a single phase, which has all the edges.
    """
    rules = _rules(puzzle, hubs, phases, automorphisms or checked_automorphisms(puzzle, None))
    prices = _prices(puzzle, weights, potential, budget)
    most_children, size = len(rules.moves) + 1, puzzle.size
    per_batch = max(1, min(_BATCH, _BATCH_BYTES // (most_children * (size + 18))))

    def children_of(expand: Any, batch: Array) -> tuple[Array, Array]:
        states, paid = seen.states[batch], seen.paid[batch]
        finishing = _finishing_costs(puzzle, phases[-1].retiring, weights, states, budget + 1)
        if ((paid + finishing <= budget) & (states[:, -1] == len(phases) - 1)).any():
            raise CheckFailed("the search finds a cheaper schedule")
        scratch = np.zeros(size, np.uint32), np.zeros(len(potential.cuts.tokens) + size, np.int64)
        children = np.empty((len(batch) * most_children, size + 2), np.uint8)
        figures = np.empty((len(children), 2), weights.dtype)
        count = expand(
            rules,
            prices,
            potential.cuts.arrays(),
            States(states, paid),
            States(children, figures),
            *scratch,
        )
        kept = np.arange(count, dtype=np.int64)
        if (further := potential.further) is not None:
            rows = zip(children[kept, :size].tolist(), figures[kept, 1].tolist(), strict=True)
            is_hopeful = [slack // potential.scale >= further(row) for row, slack in rows]
            kept = kept[np.array(is_hopeful, bool)]
        return children[kept], figures[kept, 0]

    # Without a potential the solver searches only tiny puzzles, or those with free swaps.
    seen = _Seen(size + 2, weights.dtype, potential.phi is not None or puzzle.weightless > 1)
    start = np.array([[*puzzle.start, 0, 0]], np.uint8), np.zeros(1, weights.dtype)
    waiting = deque([seen.admit(search_kernel.admit, *start)])
    while waiting:
        taken, most = [waiting.popleft()], per_batch * _BATCHES_PER_WORKER * context.workers
        while waiting and sum(map(len, taken)) < most:
            taken.append(waiting.popleft())
        due = np.unique(np.concatenate(taken))
        is_long = seen.count * most_children * size > _WORTH_COMPILING and weights.dtype != object
        expand, admit = _compiled() if is_long else (search_kernel.expand, search_kernel.admit)
        due, later = due[:most], due[most:]
        waiting.extendleft(filter(len, [later]))
        batches = np.split(due, range(per_batch, len(due), per_batch))
        # No state is stored while a batch is being read.
        for children in list(context.map(partial(children_of, expand), batches)):
            waiting += filter(len, [seen.admit(admit, *children)])
        context.report(f"{seen.count:,} arrangements visited")


@cache
def _compiled() -> tuple[Any, Any]:
    from tokenswap.checker.jit import kernel

    return kernel(search_kernel.expand), kernel(search_kernel.admit)


def _rules(
    puzzle: Puzzle, hubs: list[int], phases: Sequence[PhaseRules], automorphisms: Automorphisms
) -> Rules:
    size = puzzle.size
    routes = [way[depth::-1] for way in ways(puzzle, hubs) for depth in range(1, len(way))]
    charge(len(routes) * (4 * size + 16 * len(hubs) + len(phases)))
    moves = np.zeros((len(routes), size + 1), np.uint32)
    is_open = np.zeros((len(routes), len(phases)), bool)
    for move, route in enumerate(routes):
        moves[move, : len(route) + 1], (u, v) = (len(route), *route), route[-2:]
        is_open[move] = [(u, v) in edges or (v, u) in edges for edges, *_ in phases]
    displaced = np.array([[own.count(v) for v in range(size)] for _, own, _ in phases], np.int64)
    arc_of = np.zeros((size, size), np.uint32)
    for arc, ends in enumerate(puzzle.arcs):
        arc_of[ends] = arc
    reduction, target = OrderReduction(puzzle, hubs, len(phases)), np.array(puzzle.target, np.int64)
    after = np.array(
        [[then for way in own for then in way[1:]] for own in reduction.after], np.int64
    )
    settled = np.full((len(reduction.line), size), -1, np.int64)
    for row, line in zip(settled, reduction.line, strict=True):
        row[line] = target[line]
    rows = [[at, len(own), *own] for at, phase in enumerate(phases[:-1]) for own in phase.retiring]
    retiring = np.zeros((len(rows), size + 2), np.int64)
    for row, numbers in zip(retiring, rows, strict=True):
        row[: len(numbers)] = numbers
    way_of = [at for at, way in enumerate(ways(puzzle, hubs)) for _ in way[1:]]
    by_way = symmetric_ways(puzzle, hubs, reduction.line, automorphisms)
    return Rules(
        moves, is_open, after, settled, displaced, retiring, target, arc_of,
        np.ascontiguousarray(by_way.transpose(0, 2, 1)[:, way_of]),
        np.hstack([automorphisms.vertex, automorphisms.colour]),
    )  # fmt: skip


def _prices(puzzle: Puzzle, weights: Array, potential: PhasePotentials, budget: int) -> Prices:
    (a, b), target = np.triu_indices(puzzle.size, 1), np.array(puzzle.target, np.int64)
    if (phi := potential.phi) is None:
        phi, floor = np.zeros((0,) * 5, np.int64), 0
    else:
        floor = int(phi[-1, target[a], a, target[b], b].sum())
    costs = np.array(puzzle.costs, weights.dtype)
    return Prices(weights, costs, min(puzzle.weights), phi, floor, potential.scale, budget)


class _Seen:
    """Every state met, with the least that it has paid."""

    def __init__(self, length: int, exact: Any, repeats_solver: bool) -> None:
        self._repeats_solver = repeats_solver
        self._state_size = length + (64 if exact.hasobject else 24)
        self.count, self._slots = 0, np.zeros(0, np.int64)
        self.states, self.paid = np.zeros((0, length), np.uint8), np.zeros(0, exact)
        self._salt = np.random.default_rng(0).integers(1 << 48, size=(length, 256))

    def admit(self, admit: Any, children: Array, costs: Array) -> Array:
        """The numbers of those that are new or cheaper."""
        if (needed := self.count + len(children)) > len(self.paid):
            old, room = (
                (self.states[: self.count], self.paid[: self.count]),
                1 << needed.bit_length(),
            )
            if not self._repeats_solver:
                charge(room * self._state_size)
            elif room * self._state_size > search_ceiling():
                raise MemoryError(f"the search has outgrown its memory, at {needed:,} states")
            self.states = np.empty((room, self.states.shape[1]), np.uint8)
            self.paid = np.empty(room, self.paid.dtype)
            self._slots = np.full(2 * room, -1, np.int64)
            self.count = 0
            self.admit(admit, *old)  # in order, so each keeps its number
        fresh = np.empty(len(children), np.int64)
        self.count, listed = admit(
            children, costs, self._salt, self._slots, self.states, self.paid, self.count, fresh
        )
        return fresh[:listed]


def _finishing_costs(
    puzzle: Puzzle, pieces: Sequence[list[int]], weights: Array, states: Array, impossible: int
) -> Array:
    """The cost of sorting each chain within itself, where that reaches the target."""
    target, costs = np.array(puzzle.target, np.int64), np.zeros(len(states), weights.dtype)
    possible = np.arange(len(states), dtype=np.int64)
    for piece in pieces:
        wanted = target[piece]
        possible = possible[(np.sort(states[possible][:, piece]) == np.sort(wanted)).all(axis=1)]
        held = states[possible][:, piece]
        rank = np.argsort(np.argsort(held, kind="stable"))  # equal colours keep their order
        goal = np.argsort(wanted, kind="stable")[rank]
        for at in range(len(piece) if len(held) else 0):
            inverted = goal[:, :at] > goal[:, [at]]
            swaps = inverted * (weights[held[:, :at]] + weights[held[:, [at]]])
            costs[possible] += swaps.sum(axis=1)
    finishing = np.full(len(states), impossible, weights.dtype)
    finishing[possible] = costs[possible]
    return finishing
