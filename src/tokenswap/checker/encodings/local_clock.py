"""The local-clock model for trees, written once. models/local-clock.md describes it.

Every clause is true of one cheapest schedule, however many slots the edges have. So growth
only adds clauses, and all that a solver has learnt stays true; see the lemma `local-clock`.
"""

from __future__ import annotations

import itertools
import operator
from collections import defaultdict
from collections.abc import Iterator, Mapping

from tokenswap.checker.allowance import charge
from tokenswap.checker.encodings.clauses import FALSE, TRUE, Clauses, known
from tokenswap.checker.encodings.local_clock_edges import Cut, cuts
from tokenswap.checker.encodings.meanings import Vocabulary
from tokenswap.checker.encodings.model import IsTrue, TooLarge
from tokenswap.checker.encodings.objective import Penalty
from tokenswap.problem.puzzle import Puzzle, Swaps

MOST_CLAUSES = 5_000_000
_MOST_VERTICES, _MOST_CELLS = 2000, 100_000  # vertices x colours
_CELL_SIZE = 200  # bytes, for the flows and the penalties

Slot = tuple[int, int]  # an edge, and the number of swaps on it before this one
START, TARGET = (-1, 0), (-1, 1)  # what comes first and last at every vertex

_USED = "the edge {:edge} has more than {} swaps"
_BEFORE = "{:slot} comes before {:slot}"
_FOLLOWS = "at vertex {:vertex}, the next event after {:slot} is {:slot}"
_BRINGS = "{:slot} brings to vertex {:vertex} a token of colour {:colour}"
_WASTES = "over the edge {:edge}, colour {:colour} takes at least {} steps against its flow"
_BEYOND = "token {1:colour} is on the second side of the edge {0:edge} after its first {2} swaps"
_BROUGHT = "of the first {3} swaps on {0:edge}, at least {4} bring {2:colour} to vertex {1:vertex}"
_MEET = "{:slot} exchanges the tokens {:colour} and {:colour}"


def is_in_reach(puzzle: Puzzle) -> bool:
    """Past this, even counting the clauses would take long."""
    return puzzle.size <= _MOST_VERTICES and puzzle.size * puzzle.colours <= _MOST_CELLS


def require_modest_tree(puzzle: Puzzle) -> None:
    if not puzzle.is_tree or not is_in_reach(puzzle):
        raise TooLarge("the local-clock model needs a tree, and one of moderate size")


def _vocabulary(every_cut: list[Cut]) -> Vocabulary:
    ends = {START: ("the start",), TARGET: ("the target",)}
    return {
        "edge": lambda edge: ("{:pair}", every_cut[edge].ends),
        "slot": lambda slot: ends.get(slot, ("swap {} on {:edge}", slot[1] + 1, slot[0])),
    }


class LocalClock:
    """Edges have no slots until they `grow`. A schedule costs `base` plus its `penalties`."""

    heavy: list[int] | None = None  # what a subclass was built from, for the proof

    def __init__(self, puzzle: Puzzle) -> None:
        charge(_CELL_SIZE * puzzle.size * puzzle.colours)
        self.puzzle, self.cuts, self.cnf = puzzle, cuts(puzzle), Clauses()
        self.cnf.vocabulary = _vocabulary(self.cuts)
        self.colours = range(puzzle.colours)
        self.forced = [cut.forced for cut in self.cuts]
        self.slots = [0] * len(self.cuts)
        self.edges_at: list[list[int]] = [[] for _ in puzzle.start]
        for edge, cut in enumerate(self.cuts):
            for vertex in cut.ends:
                self.edges_at[vertex].append(edge)
        weights, lightest = puzzle.weights, min(puzzle.weights, default=0)
        self.base = sum(
            cut.cost * weights[c] * abs(cut.flow(c)) for cut in self.cuts for c in self.colours
        )
        prices = [(None, lightest), *((c, weights[c] - lightest) for c in self.colours)]
        self.penalties = [
            Penalty(e, c, 2 * price * cut.cost)
            for e, cut in enumerate(self.cuts)
            for c, price in prices
            if price
        ]
        unique = [c for c in self.colours if puzzle.counts[c] == 1]
        self.peers = [
            (c, d) for c, d in itertools.combinations(unique, 2) if weights[c] == weights[d]
        ]
        self._rank = [(-cut.cost, edge) for edge, cut in enumerate(self.cuts)]
        self._ordered = [0] * len(self.cuts)  # slots that have their `before` variables
        self._successors: defaultdict[tuple[int, Slot], list[int]] = defaultdict(list)
        self._predecessors: defaultdict[tuple[int, Slot], list[int]] = defaultdict(list)
        self._counters: dict[tuple[int, ...], int] = {}

    # Variables

    def used(self, edge: int, k: int) -> int:
        return TRUE if k < self.forced[edge] else self.cnf.variable(_USED, edge, k)

    def overflows(self, edge: int) -> int:
        """The edge has more swaps than slots."""
        return self.used(edge, self.slots[edge])

    def before(self, a: Slot, b: Slot) -> int:
        """For slots whose edges meet. A slot -1 precedes all others."""
        if a[1] < 0 or a[0] == b[0]:
            return TRUE if a[1] < b[1] else FALSE
        return self.cnf.variable(_BEFORE, a, b) if a < b else -self.cnf.variable(_BEFORE, b, a)

    def follows(self, vertex: int, a: Slot, b: Slot) -> int:
        """At this vertex, b is the next thing to happen after a."""
        return self.cnf.variable(_FOLLOWS, vertex, a, b)

    def brings(self, slot: Slot, vertex: int, colour: int) -> int:
        return self.cnf.variable(_BRINGS, slot, vertex, colour)

    def takes(self, slot: Slot, vertex: int, colour: int) -> int:
        return self.brings(slot, self.cuts[slot[0]].other_end(vertex), colour)

    def wastes(self, edge: int, colour: int, steps: int) -> int:
        """The colour takes at least this many steps over the edge against its flow."""
        return self.cnf.variable(_WASTES, edge, colour, steps) if steps else TRUE

    def pays(self, penalty: Penalty, times: int) -> int | None:
        """A literal: the penalty is incurred this often. None past what the slots can show."""
        edge, colour = penalty.edge, penalty.colour
        if (k := self.forced[edge] + times - 1) > self.slots[edge]:
            return None
        return self.used(edge, k) if colour is None else self.wastes(edge, colour, times)

    # Growth

    def size_with(self, slots: Mapping[int, int]) -> int:
        """About how many clauses there would be."""
        counts = [slots.get(edge, count) for edge, count in enumerate(self.slots)]
        size = sum(counts) * (3 * len(self.peers) + 40 * len(self.colours))
        if not self.puzzle.has_equal_weights:
            spare = (max(0, count - f) for count, f in zip(counts, self.forced, strict=True))
            size += 8 * len(self.colours) * sum(map(operator.mul, counts, spare))
        for edges in self.edges_at:
            here = sum(counts[edge] for edge in edges)
            pairs = here**2 - sum(counts[edge] ** 2 for edge in edges)
            size += pairs * (2 * len(self.colours) + 16 + (len(edges) > 2) * here // 2)
        return size

    def grow(self, slots: Mapping[int, int]) -> None:
        """Give these edges this many slots. The first call must name every edge."""
        if (size := self.size_with(slots)) > MOST_CLAUSES:
            raise TooLarge(
                f"too large for the local-clock model: about {size:,} clauses, "
                f"against a limit of {MOST_CLAUSES:,}"
            )
        old = list(self.slots)
        vertices = sorted({vertex for edge in slots for vertex in self.cuts[edge].ends})
        for vertex in () if any(old) else vertices:
            self._link(vertex, START, TARGET)
        for edge, count in slots.items():
            while self._ordered[edge] <= count:  # one more, which stands for all that overflow
                self._order((edge, self._ordered[edge]))
                self._ordered[edge] += 1
        for edge, count in slots.items():
            while self.slots[edge] < count:
                slot = edge, self.slots[edge]
                self._carry(slot)
                self._sides(slot)
                self._succession(slot)
                self._one_form(slot)
                self._peers_meet_once(slot)
                self.slots[edge] += 1
            if not self.puzzle.has_equal_weights:
                self._waste(edge, old[edge])
        for vertex in vertices:
            self._unbroken(vertex, old)

    def _beside(self, edge: int, vertex: int, counts: list[int]) -> Iterator[Slot]:
        """The slots of the vertex's other edges."""
        return ((g, j) for g in self.edges_at[vertex] if g != edge for j in range(counts[g]))

    # Constraints

    def _order(self, a: Slot) -> None:
        """Each vertex has its slots in one total order. Unused ones come last, edge by edge."""
        (edge, k), add, before, used = a, self.cnf.add, self.before, self.used
        add(-used(edge, k), used(edge, k - 1))
        for vertex in self.cuts[edge].ends:
            others = [(b, before(a, b)) for b in self._beside(edge, vertex, self._ordered)]
            for b, a_first in others:
                add(-a_first, before((edge, k - 1), b))
                add(a_first, before((b[0], b[1] - 1), a))
                low, high = sorted((a, b))
                add(used(*high), before(low, high))
                add(-used(*high), used(*low), -before(low, high))
            for (b, a_b), (c, a_c) in itertools.combinations(others, 2):
                if b[0] != c[0]:
                    b_c = before(b, c)
                    self.cnf.extend(([-a_b, -b_c, a_c], [a_b, b_c, -a_c]))

    def _carry(self, slot: Slot) -> None:
        """A used slot brings one colour to each end, and the two differ."""
        ends, used = self.cuts[slot[0]].ends, self.used(*slot)
        for vertex in ends:
            choices = [self.brings(slot, vertex, colour) for colour in self.colours]
            self.cnf.add(-used, *choices)
            for choice in choices:
                self.cnf.add(-choice, used)
                self.cnf.join_at_most_one(("brings", slot, vertex), choice)
        for colour in self.colours:
            self.cnf.add(*(-self.brings(slot, vertex, colour) for vertex in ends))

    def _sides(self, slot: Slot) -> None:
        """A token with a colour of its own crosses back and forth, and ends on the right side."""
        (edge, k), cut, add = slot, self.cuts[slot[0]], self.cnf.add
        for c in self.colours:
            if self.puzzle.counts[c] == 1:
                was = self.cnf.variable(_BEYOND, edge, c, k) if k else known(cut.held[c])
                now = self.cnf.variable(_BEYOND, edge, c, k + 1)
                out, back = self.brings(slot, cut.outer, c), self.brings(slot, cut.inner, c)
                for step, side_before, side_after in ((out, -was, now), (back, was, -now)):
                    add(-step, side_before)
                    add(-step, side_after)
                    add(step, -side_before, -side_after)
                add(self.used(edge, k + 1), now if cut.wanted[c] else -now)

    def _succession(self, slot: Slot) -> None:
        edge, k = slot
        for vertex in self.cuts[edge].ends:
            self._link(vertex, (edge, k - 1) if k else START, slot)
            self._link(vertex, slot, TARGET)
            for other in self._beside(edge, vertex, self.slots):
                self._link(vertex, slot, other)
                self._link(vertex, other, slot)

    def _link(self, vertex: int, a: Slot, b: Slot) -> None:
        """If b follows a, nothing lies between them, and b takes what a brought."""
        link, add, before = self.follows(vertex, a, b), self.cnf.add, self.before
        self._successors[vertex, a].append(link)
        self._predecessors[vertex, b].append(link)
        self.cnf.join_at_most_one(("after", vertex, a), link)
        self.cnf.join_at_most_one(("until", vertex, b), link)
        first, last = self.puzzle.start[vertex], self.puzzle.target[vertex]
        edges = self.edges_at[vertex]
        if a == START and b == TARGET:
            facts = [known(first == last), *(-self.used(g, 0) for g in edges)]
        elif a == START:
            facts = [self.takes(b, vertex, first), *(before(b, (g, 0)) for g in edges if g != b[0])]
        elif b == TARGET:
            facts = [self.brings(a, vertex, last), -self.used(a[0], a[1] + 1)]
        else:
            facts = [self.used(*a), self.used(*b)]
            if a[0] == b[0]:
                for other in self._beside(a[0], vertex, self._ordered):
                    add(-link, -before(a, other), before(b, other))
            else:
                facts += before(a, b), before(b, (a[0], a[1] + 1)), before((b[0], b[1] - 1), a)
            for colour in self.colours:
                brought, taken = self.brings(a, vertex, colour), self.takes(b, vertex, colour)
                self.cnf.extend(([-link, -brought, taken], [-link, brought, -taken]))
        for fact in facts:
            add(-link, fact)

    def _unbroken(self, vertex: int, old: list[int]) -> None:
        """From start to target, each thing follows another, until an edge here overflows."""
        edges, add = self.edges_at[vertex], self.cnf.add
        add(*self._successors[vertex, START])
        add(*self._predecessors[vertex, TARGET], *map(self.overflows, edges))
        for edge in edges:
            hidden = [(g, self.slots[g]) for g in edges if g != edge]
            for k in range(self.slots[edge]):
                slot, unused = (edge, k), -self.used(edge, k)
                is_late = [self.before(first, slot) for first in hidden]
                add(unused, *self._predecessors[vertex, slot], *is_late)
                escapes = [self.used(*first) for first in hidden]
                escapes += [self.overflows(edge)] * (k + 1 == self.slots[edge])
                add(unused, *self._successors[vertex, slot], *escapes)
                is_last = self.follows(vertex, slot, TARGET)
                for later in self._beside(edge, vertex, self._ordered):
                    if k >= old[edge] or later[1] > old[later[0]]:
                        add(-is_last, -self.before(slot, later), -self.used(*later))

    def _one_form(self, slot: Slot) -> None:
        """No swap is undone at once, and e, g, e gives way to g, e, g for g of higher rank."""
        (edge, k), cut = slot, self.cuts[slot[0]]
        if k:
            inside, outside = (self.follows(vertex, (edge, k - 1), slot) for vertex in cut.ends)
            self.cnf.add(-inside, FALSE if cut.is_pendant else -outside)
        for vertex in cut.ends:
            for g, j in self._beside(edge, vertex, self.slots):
                if self._rank[g] > self._rank[edge] and k:
                    self._no_braid(vertex, (edge, k - 1), (g, j), slot)
                elif self._rank[g] < self._rank[edge] and j:
                    self._no_braid(vertex, (g, j - 1), slot, (g, j))

    def _no_braid(self, vertex: int, first: Slot, middle: Slot, last: Slot) -> None:
        is_idle = self.follows(self.cuts[first[0]].other_end(vertex), first, last)
        in_a_row = self.follows(vertex, first, middle), self.follows(vertex, middle, last)
        self.cnf.add(-is_idle, -in_a_row[0], -in_a_row[1])

    def _peers_meet_once(self, slot: Slot) -> None:
        """Two tokens of equal weight could skip both of two swaps, and trade routes between."""
        ends = self.cuts[slot[0]].ends
        inwards, outwards = ([self.brings(slot, v, c) for c in self.colours] for v in ends)
        for c, d in self.peers:
            meet = self.cnf.new(_MEET, slot, c, d)
            self.cnf.extend(([-inwards[c], -outwards[d], meet], [-inwards[d], -outwards[c], meet]))
            self.cnf.join_at_most_one(("meet", c, d), meet)

    def _waste(self, edge: int, old: int) -> None:
        """A colour steps against its flow as often as it steps with it beyond the need."""
        cut, slots, forced, add = self.cuts[edge], self.slots[edge], self.forced[edge], self.cnf.add
        for colour in self.colours:
            source, sink = cut.ends if cut.flow(colour) > 0 else cut.ends[::-1]
            for steps in range(slots - forced + 2):
                wastes = self.wastes(edge, colour, steps)
                for end, count in ((source, steps), (sink, steps + abs(cut.flow(colour)))):
                    add(-self._brought(edge, end, colour, slots, count), wastes)
                    for k in range(max(old + 1, forced + steps), slots + 1):
                        add(-wastes, self.used(edge, k), self._brought(edge, end, colour, k, count))
                if steps:
                    add(-wastes, self.wastes(edge, colour, steps - 1))
                    add(-wastes, self.used(edge, forced + steps - 1))

    def _brought(self, edge: int, end: int, colour: int, k: int, count: int) -> int:
        """At least `count` of the edge's first k slots bring the colour to this end."""
        most = (k + 1) // 2 if self.puzzle.counts[colour] == 1 else k
        if not 0 < count <= most:
            return known(count <= 0)
        if (key := (edge, end, colour, k, count)) not in self._counters:
            already = self._brought(edge, end, colour, k - 1, count)
            nearly = self._brought(edge, end, colour, k - 1, count - 1)
            now = self.brings((edge, k - 1), end, colour)
            reached = self._counters[key] = self.cnf.new(_BROUGHT, *key) if k > 1 else now
            if k > 1:
                self.cnf.add(-already, reached)
                self.cnf.add(-nearly, -now, reached)
                self.cnf.add(-reached, nearly)
                self.cnf.add(-reached, already, now)
        return self._counters[key]

    # Solutions

    def overflowing(self, is_true: IsTrue) -> list[int]:
        return [edge for edge in range(len(self.cuts)) if is_true(self.overflows(edge))]

    def schedule(self, is_true: IsTrue) -> Swaps | None:
        """The vertices' orders merged into one, or None if an edge overflows."""
        if self.overflowing(is_true):
            return None
        done, swaps = [0] * len(self.cuts), Swaps()
        waiting = list(range(len(self.cuts)))
        for edge in waiting:
            slot, ends = (edge, done[edge]), self.cuts[edge].ends
            around = [g for vertex in ends for g in self.edges_at[vertex] if g != edge]
            if is_true(self.used(*slot)) and all(
                is_true(self.before(slot, (g, done[g]))) for g in around
            ):
                swaps.append(ends)
                done[edge] += 1
                waiting += edge, *around
        return swaps
