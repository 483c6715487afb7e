"""The movers' walks as clauses, each on a clock of its own, and the order of their steps.

They hold for the walks of a minimal schedule, if those are made of the listed moves.
"""

from __future__ import annotations

import itertools
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple

from tokenswap.checker.encodings.clauses import FALSE, TRUE, Clauses
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.encodings.step_order import StepOrder
from tokenswap.checker.prices.walk_graph import DETOUR, NONE, ReducedCosts, State, WalkMove

MOST_CLAUSES = 3_000_000


class Hop(NamedTuple):
    """A literal for taking an arc in a slot, as a step of the network or on a detour."""

    slot: int
    step: int
    arc: int
    literal: int


class Stay(NamedTuple):
    """A literal for coming to some vertex in one slot, and leaving it in another."""

    enters: int
    leaves: int
    literal: int


_MOVE = "{:mover} goes from {:state} to {:state}"
_ARRIVAL = "{:mover} stays for good in {:state}"
_STATE = "{:mover} reaches {:state}"
_HOP = "{:step} takes arc {}, as the network's step {}"
_STAY = "{:mover} is on vertex {:vertex} from slot {} to slot {}"
_SWAP = "the moves {} and {} are one swap"
_SWAPPED = "{:step} is its swap with {:mover}, or comes after that"
_STATE_WORDS = "vertex {2:vertex} in slot {0}", "vertex {2:vertex} in slot {0}, from {1:vertex}"


class MoverWalks(StepOrder):
    def __init__(self, costs: ReducedCosts, should_stop: Callable[[], bool] = bool) -> None:
        self.costs, self.cnf, self._should_stop = costs, Clauses(), should_stop
        self.movers, starts = costs.movers, costs.movers.starts.tolist()
        self.cnf.vocabulary = {
            "mover": lambda i: ("the token from {:vertex}", starts[i]),
            "step": lambda step: ("slot {1} of {0:mover}", *step),
            "state": lambda own: (_STATE_WORDS[own.anchor != NONE], *own),
        }
        self.horizon = {}
        self.hops = list[dict[int, list[Hop]]]()  # [mover][arc]
        self.stays = list[dict[int, list[Stay]]]()  # [mover][vertex]
        self.swaps = dict[tuple[int, int], list[tuple[int, Hop, Hop]]]()  # [i, j], for i < j
        self.ever = dict[tuple[int, int], int]()  # that they swap, if they can do so only once
        for i in range(self.movers.count):
            self._walk(i, costs.moves_of(i))
        for i, j in itertools.combinations(range(self.movers.count), 2):
            self._no_collision(i, j, self._swaps(i, j))

    def _require_room(self) -> None:
        if len(self.cnf) > MOST_CLAUSES or self._should_stop():
            raise TooLarge(f"too large for the walk model: over {MOST_CLAUSES:,} clauses")

    def _walk(self, i: int, moves: list[WalkMove]) -> None:
        """The mover reaches its first state, and leaves each that it reaches by one move."""
        cnf, start = self.cnf, int(self.movers.starts[i])
        self.horizon[i] = max((move.after.slot for move in moves if move.after), default=0)
        entering = {State(0, NONE if self.costs.counts_moves else start, start): [TRUE]}
        leaving = defaultdict[State, list[int]](list)
        hops, stays = defaultdict(list), defaultdict(list)
        for before, after, step, arc in moves:
            slot = after.slot if after else self.horizon[i] + 1
            literal = cnf.new(_MOVE, i, before, after) if after else cnf.new(_ARRIVAL, i, before)
            cnf.join_at_most_one((i, before), literal)
            leaving[before].append(literal)
            hops[slot, step, arc].append(literal)
            stays[before.vertex, before.slot, slot].append(literal)
            if after:
                entering.setdefault(after, []).append(literal)
        for state, literals in entering.items():
            self._is_any(literal := self._any(literals, _STATE, i, state), leaving[state])
            cnf.join_at_most_one(("slot", i, state.slot), literal)
        self.hops.append(defaultdict(list))
        for (slot, step, arc), own in hops.items():
            literal = self._any(own, _HOP, (i, slot), arc, step)
            self.hops[i][arc].append(Hop(slot, step, arc, literal))
        self.stays.append(defaultdict(list))
        for (vertex, enters, leaves), own in stays.items():
            literal = self._any(own, _STAY, i, vertex, enters, leaves)
            self.stays[i][vertex].append(Stay(enters, leaves, literal))
        self._require_room()

    def _is_any(self, literal: int, literals: list[int]) -> None:
        self.cnf.extend([[-literal, *literals], *([-own, literal] for own in literals)])

    def _any(self, literals: list[int], *meaning: Any) -> int:
        if len(literals) == 1:
            return literals[0]
        self._is_any(literal := self.cnf.new(*meaning), literals)
        return literal

    def _swaps(self, i: int, j: int) -> dict[tuple[int, int], list[int]]:
        """The swaps that i and j can make, by their two slots. A step is in at most one."""
        cnf, costs, at_slots = self.cnf, self.costs, defaultdict(list)
        arcs, self.swaps[i, j] = self.hops[i] if costs.colours[i] != costs.colours[j] else {}, []
        for arc in (arc for arc in arcs if arc < self.movers.first_arrival):
            for a, b in itertools.product(arcs[arc], self.hops[j].get(arc ^ 1, ())):
                if DETOUR in (a.step, b.step) or (a.step, b.step) in costs.margins:
                    at_slots[a.slot, b.slot].append(swap := cnf.new(_SWAP, a.literal, b.literal))
                    self.swaps[i, j].append((swap, a, b))
                    for hop in (a, b):
                        cnf.extend([[-swap, hop.literal]])
                        cnf.join_at_most_one(hop.literal, swap)
            self._require_room()
        if costs.swap_once[i][j] and at_slots:
            ours = self._at_most_once(i, j, [(t, own) for (t, _), own in at_slots.items()])
            theirs = self._at_most_once(j, i, [(s, own) for (_, s), own in at_slots.items()])
            self._is_any(ours, [theirs])
            self.ever[i, j] = ours
        return at_slots

    def _at_most_once(self, i: int, j: int, swaps: list[tuple[int, list[int]]]) -> int:
        """A ladder on the slots of i, which lets the solver reason about when they swap."""
        cnf, earlier = self.cnf, FALSE
        for slot, group in itertools.groupby(sorted(swaps), lambda own: own[0]):
            now = [swap for _, own in group for swap in own]
            cnf.extend([-earlier, -swap] for swap in now)
            self._is_any(by_now := cnf.new(_SWAPPED, (i, slot), j), [earlier, *now])
            earlier = by_now
        return earlier

    def _no_collision(self, i: int, j: int, swaps: dict[tuple[int, int], list[int]]) -> None:
        """One leaves a vertex no later than the other comes. Only a swap is two steps at once."""
        add, no_later, cells = self.cnf.add, self.no_later, set(swaps)
        for vertex in sorted(self.stays[i].keys() & self.stays[j].keys()):
            for a, b in itertools.product(self.stays[i][vertex], self.stays[j][vertex]):
                goes_first = no_later((i, a.leaves), (j, b.enters))
                add(-a.literal, -b.literal, goes_first, no_later((j, b.leaves), (i, a.enters)))
                cells.update(itertools.product(a[:2], b[:2]))
            self._require_room()
        orders = {
            (t, s): (no_later((i, t), (j, s)), no_later((j, s), (i, t)))
            for t, s in sorted(cells)
            if 0 < t <= self.horizon[i] and 0 < s <= self.horizon[j]
        }
        clauses, earlier_of_i, earlier_of_j = [], dict[int, int](), dict[int, int]()
        for (t, s), (ours, theirs) in orders.items():
            at_once = swaps.get((t, s), [])
            clauses += [[ours, theirs], [-ours, -theirs, *at_once]]
            clauses += [[-swap, order] for swap in at_once for order in (ours, theirs)]
            if s in earlier_of_i:
                clauses.append([-ours, -earlier_of_i[s]])
            if t in earlier_of_j:
                clauses.append([-theirs, -earlier_of_j[t]])
            earlier_of_i[s], earlier_of_j[t] = theirs, ours
        self.cnf.extend(clauses)
