"""The walk model of proof versions 4 to 8, which counts swaps. Each mover counts its own steps.

Its clauses are true of a shortest schedule for the movers; see the lemma `walks`.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from functools import cache

from tokenswap.checker.bounds.few_tokens import Ways
from tokenswap.checker.encodings.clauses import FALSE, TRUE, Clauses
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.encodings.step_order import StepOrder
from tokenswap.checker.encodings.unary import exactly_one, total
from tokenswap.problem.puzzle import Edge

MOST_CLAUSES, MOST_PAIRS = 3_000_000, 70

_DONE = "{:mover} takes at most {} steps"
_SWAP = "{:mover} swaps with {:mover}"
_SWAPPED = "{:mover} swaps with {:mover} within its first {} steps"
_ON = "{:mover} is on vertex {:vertex} after {} steps"
_SWAP_ON = "{:mover} swaps with {:mover} as it steps from {:vertex} to {:vertex}"
_SWAP_AT = "{:mover} swaps with {:mover}, and is on vertex {:vertex} {} that step"
_BEFORE = "the swap of {:movers} comes before that of {:movers}"


class Walks(StepOrder):
    """Has a solution if the group can get home in `most` swaps, all others being of one colour."""

    def __init__(self, ways: Ways, group: Sequence[int], most: int) -> None:
        self.ways, self.group, self.cnf = ways, group, Clauses()
        self.cnf.vocabulary = {
            "mover": lambda i: ("the token from {:vertex} to {:vertex}", *ways.trips[i]),
            "movers": lambda pair: ("{:mover} with {:mover}", *pair),
            "step": lambda step: ("step {1} of {0:mover}", *step),
        }
        self.slack, self.pairs = ways.slack(group, most)
        if len(self.pairs) > MOST_PAIRS:
            raise TooLarge(f"too large for the walk model: over {MOST_PAIRS} pairs could swap")
        self.horizon = {i: ways.lengths[i] + self.slack for i in group}
        self.on = {i: self._walk(i) for i in group}  # [mover][steps so far][vertex]
        self._times = {i: self._times_by_vertex(i) for i in group}
        self.swapped = self._ladders()
        for i, j in self.pairs:
            self._swap(i, j)
        for i, j in itertools.combinations(group, 2):
            self._no_collision(i, j)
        self._swaps_in_order()
        excess = [
            [-self.done(i, t) for t in range(ways.lengths[i], self.horizon[i])] for i in group
        ]
        missed = [[-self.swapped[i, j][-1]] for i, j in self.pairs]
        total(self.cnf, [*excess, *missed], self.slack)

    # Variables

    def done(self, i: int, steps: int) -> int:
        """It has no further step. The rest of its numbers stand for steps that change nothing."""
        if steps < self.ways.lengths[i] or steps == self.horizon[i]:
            return TRUE if steps == self.horizon[i] else FALSE
        return self.cnf.variable(_DONE, i, steps)

    def _ladders(self) -> dict[Edge, list[int]]:
        """`[i, j][t]`: one of the first t steps of i is its swap with j."""
        pairs = itertools.permutations(self.group, 2)
        ladders = {(i, j): [FALSE] * (1 + self.horizon[i]) for i, j in pairs}
        for pair in self.pairs:
            at_all = self.cnf.new(_SWAP, *pair)
            for i, j in (pair, pair[::-1]):
                early = (self.cnf.new(_SWAPPED, i, j, t) for t in range(1, self.horizon[i]))
                ladders[i, j][1:] = [*early, at_all]
        return ladders

    def _is_not_at(self, i: int, j: int, step: int) -> tuple[int, int]:
        """For a clause: this step of i's is not its swap with j."""
        return -self.swapped[i, j][step], self.swapped[i, j][step - 1]

    # Constraints

    def _require_room(self) -> None:
        if len(self.cnf) > MOST_CLAUSES:
            raise TooLarge(f"too large for the walk model: over {MOST_CLAUSES:,} clauses")

    def _walk(self, i: int) -> list[dict[int, int]]:
        cnf, neighbours = self.cnf, self.ways.roads.puzzle.neighbours
        (start, home), ahead = self.ways.trips[i], self.ways.ahead[i].tolist()
        layers = [{start: TRUE}]
        for step in range(1, self.horizon[i] + 1):
            last, left, was_done = layers[-1], self.horizon[i] - step, self.done(i, step - 1)
            reached = {v for u in last for v in neighbours[u] if ahead[v] <= left} | (
                {home} & last.keys()
            )
            layers.append(layer := {v: cnf.new(_ON, i, v, step) for v in sorted(reached)})
            exactly_one(cnf, ("on", i, step), list(layer.values()))
            for here, there in ((last, layer), (layer, last)):
                for u, literal in here.items():
                    onward = (there[v] for v in neighbours[u] if v in there)
                    cnf.add(-literal, was_done if u == home else FALSE, *onward)
            for each in (last, layer):
                cnf.add(-was_done, each.get(home, FALSE))
            cnf.add(-was_done, self.done(i, step))
            self._require_room()
        return layers

    def _times_by_vertex(self, i: int) -> dict[int, list[int]]:
        times: dict[int, list[int]] = {}
        for steps, layer in enumerate(self.on[i]):
            for vertex in layer:
                times.setdefault(vertex, []).append(steps)
        return times

    def _swap(self, i: int, j: int) -> None:
        """If they swap, each takes one edge, the opposite way, at the step that says so."""
        cnf, ways, places = self.cnf, self.ways, []
        for ladder in (self.swapped[i, j], self.swapped[j, i]):
            cnf.extend([-earlier, later] for earlier, later in itertools.pairwise(ladder[1:]))
        arcs = ways.along[i] + ways.against[j] <= self.slack
        is_on = cache(self._swaps_on)
        for u, v in zip(
            ways.roads.tails[arcs].tolist(), ways.roads.heads[arcs].tolist(), strict=True
        ):
            places.append(here := cnf.new(_SWAP_ON, i, j, u, v))
            for facts in ((i, j, u, 1), (i, j, v, 0), (j, i, v, 1), (j, i, u, 0)):
                cnf.add(-here, is_on(*facts))
        cnf.add(-self.swapped[i, j][-1], *places)
        self._require_room()

    def _swaps_on(self, i: int, j: int, vertex: int, ago: int) -> int:
        """A literal that puts i on this vertex just after its swap with j, or one step before."""
        cnf, ladder, times = self.cnf, self.swapped[i, j], self._times[i][vertex]
        first, last = max(1, times[0] + ago), min(times[-1] + ago, self.horizon[i])
        literal = cnf.new(_SWAP_AT, i, j, vertex, "before" if ago else "after")
        cnf.add(-literal, -ladder[first - 1])
        cnf.add(-literal, ladder[last])
        for step in range(first, last + 1):
            cnf.add(
                -literal, -ladder[step], ladder[step - 1], self.on[i][step - ago].get(vertex, FALSE)
            )
        return literal

    def _no_collision(self, i: int, j: int) -> None:
        """One leaves a vertex no later than the other comes. Only a swap is two steps at once."""
        add, no_later, cells = self.cnf.add, self.no_later, set[Edge]()
        for vertex in sorted(self._times[i].keys() & self._times[j].keys()):
            for t, s in itertools.product(self._times[i][vertex], self._times[j][vertex]):
                orders = no_later((i, t + 1), (j, s)), no_later((j, s + 1), (i, t))
                add(-self.on[i][t][vertex], -self.on[j][s][vertex], *orders)
                cells.update(((t, s), (t + 1, s), (t, s + 1), (t + 1, s + 1)))
            self._require_room()
        cells = {(t, s) for t, s in cells if 0 < t <= self.horizon[i] and 0 < s <= self.horizon[j]}
        for t, s in sorted(cells):
            ours, theirs = no_later((i, t), (j, s)), no_later((j, s), (i, t))
            add(ours, theirs)
            if (t + 1, s) in cells:
                add(-theirs, -no_later((i, t + 1), (j, s)))
            if (t, s + 1) in cells:
                add(-ours, -no_later((j, s + 1), (i, t)))
            elsewhere = *self._is_not_at(i, j, t), *self._is_not_at(j, i, s)
            for literal in elsewhere:
                add(-ours, -theirs, -literal)
            for order in (ours, theirs):
                add(*elsewhere, order)

    def _swaps_in_order(self) -> None:
        """The swaps have one order, which each mover keeps. Those that never happen come last."""
        cnf = self.cnf

        def before(a: Edge, b: Edge) -> int:
            return cnf.variable(_BEFORE, a, b) if a < b else -cnf.variable(_BEFORE, b, a)

        for a, b in itertools.permutations(self.pairs, 2):
            for i in set(a) & set(b):
                j, k = sum(a) - i, sum(b) - i
                for step in range(1, self.horizon[i] + 1):
                    cnf.add(-self.swapped[i, j][step], self.swapped[i, k][step], before(a, b))
                    cnf.add(*self._is_not_at(i, j, step), *self._is_not_at(i, k, step))
        for a, b, c in itertools.combinations(self.pairs, 3):
            cnf.add(-before(a, b), -before(b, c), before(a, c))
            cnf.add(before(a, b), before(b, c), -before(a, c))
