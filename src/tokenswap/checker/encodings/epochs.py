"""The epoch model for trees with a few heavy tokens. models/epochs.md describes it.

Its clauses are true of every schedule within the budget; see the lemma `epochs`.
"""

from __future__ import annotations

import itertools
from collections import Counter

from tokenswap.checker.encodings.clauses import FALSE, TRUE, Clauses, known
from tokenswap.checker.encodings.epoch_zone import Step, Zone
from tokenswap.checker.encodings.model import IsTrue, TooLarge
from tokenswap.checker.encodings.unary import (
    Count,
    any_of,
    at_least,
    exactly_one,
    new_count,
    require_total,
    total,
)
from tokenswap.problem.puzzle import Edge, Puzzle

MOST_CLAUSES = 8_000_000
MOST_EPOCHS = 60
_MOST_SUMS = 100_000

Skeleton = tuple[Edge, ...]  # the edges on which heavy tokens step, in order

_HOLDS = "after {0} heavy steps, vertex {2:vertex} holds a token of colour {1:colour}"
_TAKES = "after {} heavy steps, the next takes colour {:colour} from {:vertex} to {:vertex}"
_STEPPED = "after {} heavy steps, the next is on the edge {:pair}"
_OVER = "there are at most {} heavy steps"
_IN_BIN = "after {0} heavy steps, the bin at {1:vertex} holds at least {3} of colour {2:colour}"
_LEFT = "the waste of the heavy colours up to {:colour} leaves at most {} units of the slack"


def is_small_enough(puzzle: Puzzle, zone: Zone) -> bool:
    cells = len(zone.cuts) * sum(puzzle.counts[c] + 8 for c in zone.light) + 8 * len(zone.steps)
    return zone.epochs <= MOST_EPOCHS and 12 * zone.epochs * cells <= MOST_CLAUSES


class Epochs:
    """Time t is the moment before the heavy tokens' step number t. The last is the target."""

    def __init__(self, puzzle: Puzzle, threshold: int, budget: int, cnf: Clauses) -> None:
        self.puzzle, self.cnf = puzzle, cnf
        self.zone = zone = Zone(puzzle, threshold, budget)
        self._edges = range(len(zone.cuts))
        if not is_small_enough(puzzle, zone):
            raise TooLarge(
                f"too large for the epoch model: {zone.epochs:,} epochs on {len(zone.sizes):,} "
                f"vertices and bins, against a limit of {MOST_CLAUSES:,} clauses"
            )
        self.waste: dict[int, Count] = {colour: [] for colour in zone.heavy}
        self._twins = self._twin_edges()
        earlier = self._known([cut.held for cut in zone.cuts])
        for time in range(zone.epochs + 1):
            self._heavy_places(time)
            is_last = time == zone.epochs
            beyond = self._at_the_end() if is_last else self._beyond(self._contents(time))
            self._light_passage(time, earlier, beyond)
            if time < zone.epochs:
                self._one_step(time)
                self._count_waste(time)
                self._twins_in_order(time)
            earlier = beyond

    # Variables

    def heavy_on(self, time: int, colour: int, vertex: int) -> int:
        if vertex not in self.zone.reach[colour]:
            return FALSE
        if time == 0:
            return known(self.puzzle.start[vertex] == colour)
        return self.cnf.variable(_HOLDS, time, colour, vertex)

    def light_on(self, time: int, colour: int, vertex: int) -> int:
        return self.cnf.variable(_HOLDS, time, colour, vertex)

    def takes(self, time: int, step: Step) -> int:
        return self.cnf.variable(_TAKES, time, step.colour, step.tail, step.head)

    def stepped(self, time: int, edge: int) -> int:
        return self.cnf.variable(_STEPPED, time, self.zone.cuts[edge].ends)

    def is_over(self, time: int) -> int:
        """There are no more steps."""
        return TRUE if time >= self.zone.epochs else self.cnf.variable(_OVER, time)

    # Constraints

    def _heavy_places(self, time: int) -> None:
        """Heavy tokens stay where they are but for their steps, and end on their targets."""
        zone, add = self.zone, self.cnf.add
        for colour, vertex in ((c, v) for c in zone.heavy for v in sorted(zone.reach[c])):
            now = self.heavy_on(time, colour, vertex)
            if time:
                was = self.heavy_on(time - 1, colour, vertex)
                own = [step for step in zone.steps if step.colour == colour]
                add(-was, now, *(self.takes(time - 1, s) for s in own if s.tail == vertex))
                add(was, -now, *(self.takes(time - 1, s) for s in own if s.head == vertex))
            add(-self.is_over(time), now if self.puzzle.target[vertex] == colour else -now)

    def _one_step(self, time: int) -> None:
        """Until it is over, one edge has a step. A heavy token in the way steps too."""
        zone, add = self.zone, self.cnf.add
        choices = [self.is_over(time), *(self.stepped(time, edge) for edge in self._edges)]
        exactly_one(self.cnf, ("step", time), choices)
        add(-self.is_over(time), self.is_over(time + 1))
        on_edge: list[list[int]] = [[] for _ in self._edges]
        for step in zone.steps:
            takes, stepped = self.takes(time, step), self.stepped(time, step.edge)
            on_edge[step.edge].append(takes)
            add(-takes, stepped)
            for at, vertex, other in (
                (time, step.tail, step.head),
                (time + 1, step.head, step.tail),
            ):
                add(-takes, self.heavy_on(at, step.colour, vertex))
                add(-takes, -self.heavy_on(at, step.colour, other))
        allowed = {(step.colour, step.tail, step.head): step for step in zone.steps}
        for edge, cut in enumerate(zone.cuts):
            add(-self.stepped(time, edge), *on_edge[edge])
            for colour, (tail, head) in itertools.product(zone.heavy, (cut.ends, cut.ends[::-1])):
                possible = allowed.get((colour, tail, head))
                takes = self.takes(time, possible) if possible else FALSE
                add(-self.stepped(time, edge), -self.heavy_on(time, colour, tail), takes)

    def _count_waste(self, time: int) -> None:
        for colour, most in self.zone.most_waste.items():
            wasted = [s for s in self.zone.steps if s.colour == colour and s.is_wasted]
            now = any_of(self.cnf, [self.takes(time, step) for step in wasted])
            self.waste[colour] = total(self.cnf, [self.waste[colour], [now]], most)

    def _twins_in_order(self, time: int) -> None:
        """Of leaves that cannot be told apart, heavy tokens first step to the earlier."""
        for first, second in self._twins:
            self.cnf.add(
                -self.stepped(time, second), *(self.stepped(t, first) for t in range(time))
            )

    def _twin_edges(self) -> list[tuple[int, int]]:
        """Those to leaves with one neighbour, one start and one target, each with the next."""
        puzzle, alike = self.puzzle, dict[tuple[int, int, int], list[int]]()
        for edge, cut in enumerate(self.zone.cuts):
            if puzzle.degrees[leaf := cut.outer] == 1:
                key = cut.inner, puzzle.start[leaf], puzzle.target[leaf]
                alike.setdefault(key, []).append(edge)
        return [pair for edges in alike.values() for pair in itertools.pairwise(edges)]

    def _known(self, beyond: list[Counter[int]]) -> list[dict[int, Count]]:
        return [{colour: [TRUE] * own[colour] for colour in self.zone.light} for own in beyond]

    def _at_the_end(self) -> list[dict[int, Count]]:
        return self._known([cut.wanted for cut in self.zone.cuts])

    def _contents(self, time: int) -> dict[int, dict[int, Count]]:
        """Each vertex holds one token, and each bin its size. Returns their light tokens."""
        zone, counts, contents = self.zone, self.puzzle.counts, dict[int, dict[int, Count]]()
        for node, size in zone.sizes.items():
            if size == 1:
                own = {colour: [self.light_on(time, colour, node)] for colour in zone.light}
                heavy = [self.heavy_on(time, colour, node) for colour in zone.heavy]
                exactly_one(
                    self.cnf, ("holds", time, node), [*heavy, *(x for (x,) in own.values())]
                )
            else:
                own = {
                    colour: new_count(
                        self.cnf, min(size, counts[colour]), _IN_BIN, time, node, colour
                    )
                    for colour in zone.light
                }
                require_total(self.cnf, list(own.values()), size)
            contents[node] = own
        return contents

    def _beyond(self, contents: dict[int, dict[int, Count]]) -> list[dict[int, Count]]:
        """The light tokens beyond each edge."""
        zone, counts = self.zone, self.puzzle.counts
        parts = {node: {c: [count] for c, count in own.items()} for node, own in contents.items()}
        beyond: list[dict[int, Count]] = [{} for _ in self._edges]
        for edge in reversed(self._edges):
            for colour, below in parts[zone.cuts[edge].outer].items():
                beyond[edge][colour] = total(self.cnf, below, counts[colour])
                parts[zone.node_inside[edge]][colour].append(beyond[edge][colour])
        for colour, everywhere in parts[zone.root].items():
            require_total(self.cnf, everywhere, counts[colour])
        return beyond

    def _light_passage(
        self, time: int, earlier: list[dict[int, Count]], beyond: list[dict[int, Count]]
    ) -> None:
        """With a heavy token on either end, an edge passes only the token that it steps past."""
        add = self.cnf.add
        for edge, cut in enumerate(self.zone.cuts):
            standing = [self.heavy_on(time, c, v) for c in self.zone.heavy for v in cut.ends]
            if (is_blocked := any_of(self.cnf, standing)) == FALSE:
                continue
            can_step = time and any(step.edge == edge for step in self.zone.steps)
            for colour, now in beyond[edge].items():
                was = earlier[edge][colour]
                out, back = (
                    -any_of(
                        self.cnf,
                        [-self.stepped(time - 1, edge), -self.light_on(time - 1, colour, end)],
                    )
                    if can_step
                    else FALSE
                    for end in cut.ends
                )
                for number in range(max(len(was), len(now)) + 1):
                    for old, new, gain in ((was, now, out), (now, was, back)):
                        add(-is_blocked, -at_least(new, number), at_least(old, number), gain)
                        add(-is_blocked, -at_least(new, number + 1), at_least(old, number))
                        add(-gain, -at_least(old, number), at_least(new, number + 1))

    # Skeletons

    def skeleton(self, is_true: IsTrue) -> Skeleton:
        moments = itertools.product(range(self.zone.epochs), enumerate(self.zone.cuts))
        return tuple(cut.ends for time, (edge, cut) in moments if is_true(self.stepped(time, edge)))

    def exclude(self, skeleton: Skeleton) -> None:
        edge_of = {cut.ends: edge for edge, cut in enumerate(self.zone.cuts)}
        if len(skeleton) <= self.zone.epochs and edge_of.keys() >= set(skeleton):
            steps = (self.stepped(time, edge_of[ends]) for time, ends in enumerate(skeleton))
            self.cnf.add(*(-literal for literal in (*steps, self.is_over(len(skeleton)))))

    def limit_waste(self) -> None:
        """The heavy colours' waste costs no more than the slack, all together."""
        within = {self.zone.slack: TRUE}  # for each slack that the colours so far can leave
        for colour, waste in self.waste.items():
            price, later = 2 * self.puzzle.weights[colour], dict[int, int]()
            for (left, reached), steps in itertools.product(within.items(), range(len(waste) + 1)):
                if (rest := left - steps * price) >= 0 and rest not in later:
                    later[rest] = self.cnf.new(_LEFT, colour, rest)
                self.cnf.add(-reached, -at_least(waste, steps), later.get(rest, FALSE))
            if len(within := later) > _MOST_SUMS:
                raise TooLarge("too large for the epoch model: its weights have too many sums")
