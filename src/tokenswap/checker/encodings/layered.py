"""The layered model, written once. models/layered.md describes it.

It has a cheapest schedule as a solution, if that is within the budget; see the lemma `layered`.
"""

from __future__ import annotations

import itertools
import operator
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.heights import falls, heights
from tokenswap.checker.encodings.layered_horizon import free_steps, most_swaps
from tokenswap.checker.encodings.model import LISTED_SIZE, IsTrue, Model, Spelling, TooLarge
from tokenswap.problem.puzzle import Edge, Puzzle, Swaps

MOST_CELLS = 2_000_000  # layers x colours x (vertices + arcs)
_COMPARED = 60  # swaps that each automorphism compares; a longer tie is rare

_AT = "after {0} layers, vertex {2:vertex} holds a token of colour {1:colour}"
_STAY = "after {} layers, a token of colour {:colour} stays on vertex {:vertex}"
_MOVE = "after {} layers, a token of colour {:colour} steps from {:vertex} to {:vertex}"
_SWAP = "after {} layers, the next has a swap on the edge {:pair}"
_TIED = "a schedule and its image agree up to the swap on {1:pair} after {0} layers"


@dataclass(frozen=True)
class Exclusions:
    """What no schedule within the budget can contain, by the pair bound's reduced costs."""

    pairs: list[tuple[int, int, int, int]]  # a c on a while a k is on b
    swaps: list[tuple[int, int, int, int]]  # a c on u swapped with a d on v
    passes: list[tuple[int, int, int, int, int]]  # a c steps from u to v while a k is on b


def build(
    puzzle: Puzzle,
    budget: int,
    exclusions: Exclusions | None = None,
    automorphisms: Sequence[Sequence[int]] = (),
) -> Model:
    """A model that has a cheapest schedule as a solution if that costs at most `budget`.

    The automorphisms must keep the start and the target.
    """
    require_size(puzzle, 1)
    builder = _Builder(puzzle, budget)
    builder.start_and_target()
    for layer in range(builder.layers):
        builder.steps(layer)
        builder.conservation(layer)
        builder.swaps(layer)
        builder.earliest_layer(layer)
        if exclusions is not None:
            builder.exclude(layer, exclusions)
    for image in automorphisms:
        builder.lex_leader(image)
    return builder.model


def require_size(puzzle: Puzzle, layers: int) -> None:
    if layers * puzzle.colours * (puzzle.size + 2 * len(puzzle.edges)) > MOST_CELLS:
        skew = max(puzzle.weights) // min(puzzle.positive_weights)
        cause = f", with weights up to {skew:,} times the lightest" if skew >= 100 else ""
        raise TooLarge(
            f"too large for the layered model: {puzzle.size:,} vertices, "
            f"{puzzle.colours:,} colours and {layers:,} layers or more{cause}, "
            f"against a limit of {MOST_CELLS:,} cells"
        )


class _Builder:
    def __init__(self, puzzle: Puzzle, budget: int) -> None:
        self.puzzle = puzzle
        self.height = heights(puzzle)
        self.sources, self.sinks = puzzle.places(puzzle.start), puzzle.places(puzzle.target)
        lengths = falls(puzzle, self.height)
        base = sum(map(operator.mul, puzzle.weights, lengths))
        self.model = Model(base, budget - base, self._schedule, self._legend)
        self._swaps: list[tuple[int, Edge]] = []
        self.layers = most_swaps(puzzle, free_steps(puzzle, lengths), self.model.slack)
        require_size(puzzle, self.layers)
        charge(LISTED_SIZE * (self.layers + puzzle.colours) * puzzle.size)
        if self.model.slack < 0:
            self.model.clauses.append([])
        self._find_routes()
        self.stay: dict[tuple[int, int], int] = {}
        self.move: dict[tuple[int, int, int], int] = {}
        self.swap: list[dict[Edge, int]] = []

    def _schedule(self, is_true: IsTrue) -> Swaps:
        return [edge for variable, edge in self._swaps if is_true(variable)]

    def _legend(self, spell: Spelling) -> Iterator[str]:
        yield "each swap is a variable, in order:"
        yield from (f"swap {variable} {spell(edge)}" for variable, edge in self._swaps)

    def price(self, colour: int, u: int, v: int) -> int:
        """What a step costs beyond the height that it loses."""
        fall = self.height[colour][u] - self.height[colour][v]
        return self.puzzle.weights[colour] * (self.puzzle.cost_of(u, v) - fall)

    def _find_routes(self) -> None:
        """Give variables only to places that a token can reach in time and within the slack."""
        puzzle, slack = self.puzzle, self.model.slack
        self.at: list[dict[tuple[int, int], int]] = [{} for _ in range(self.layers + 1)]
        self.affordable: list[tuple[int, int, int]] = []
        for c, (weight, height) in enumerate(zip(puzzle.weights, self.height, strict=True)):
            before = self._least_detours({v: -height[v] for v in self.sources[c]})
            after = self._least_detours({v: height[v] for v in self.sinks[c]})
            earliest, remaining = map(puzzle.distances_from, (self.sources[c], self.sinks[c]))
            for v in sorted(before):
                if weight * (before[v] + after[v]) <= slack:
                    for time in range(earliest[v], self.layers - remaining[v] + 1):
                        self.at[time][c, v] = self.model.new(_AT, time, c, v)
            self.affordable += [
                (c, u, v)
                for u, v in puzzle.arcs
                if u in before and weight * (before[u] + puzzle.cost_of(u, v) + after[v]) <= slack
            ]

    def _least_detours(self, offsets: dict[int, int]) -> dict[int, int]:
        """For each vertex, the least distance to an origin plus that origin's offset."""
        least, queue = dict(offsets), sorted(offsets, key=offsets.__getitem__)
        for u in queue:
            for v in self.puzzle.neighbours[u]:
                length = least[u] + self.puzzle.cost_of(u, v)
                if v not in least or length < least[v]:
                    least[v] = length
                    queue.append(v)
        return least

    def _sum_is(self, whole: int | None, parts: Iterable[int | None]) -> None:
        """The parts add up to the whole. A variable that was left out is false."""
        present = [part for part in parts if part]
        if whole:
            self.model.exactly_one.append([-whole, *present])
        else:
            self.model.clauses += [[-part] for part in present]

    def start_and_target(self) -> None:
        """The ends are fixed, and every vertex always holds one colour."""
        for at, arrangement in ((self.at[0], self.puzzle.start), (self.at[-1], self.puzzle.target)):
            for v, c in enumerate(arrangement):
                self.model.clauses.append([at[c, v]] if (c, v) in at else [])
        for at in self.at:
            held: list[list[int]] = [[] for _ in self.puzzle.start]
            for (_, v), variable in at.items():
                held[v].append(variable)
            self.model.exactly_one += held

    def steps(self, layer: int) -> None:
        """Variables for a token staying or moving, and the price of each detour."""
        now, then, model = self.at[layer], self.at[layer + 1], self.model
        self.stay = {fact: model.new(_STAY, layer, *fact) for fact in now if fact in then}
        self.move = {
            (c, u, v): model.new(_MOVE, layer, c, u, v)
            for c, u, v in self.affordable
            if (c, u) in now and (c, v) in then
        }
        prices = ((variable, self.price(*step)) for step, variable in self.move.items())
        model.detours += [(variable, price) for variable, price in prices if price]

    def conservation(self, layer: int) -> None:
        """A token stays or leaves, and it has stayed or arrived."""
        neighbours = self.puzzle.neighbours
        for (c, v), variable in self.at[layer].items():
            leaving = (self.move.get((c, v, w)) for w in neighbours[v])
            self._sum_is(variable, [self.stay.get((c, v)), *leaving])
        for (c, v), variable in self.at[layer + 1].items():
            arriving = (self.move.get((c, u, v)) for u in neighbours[v])
            self._sum_is(variable, [self.stay.get((c, v)), *arriving])

    def swaps(self, layer: int) -> None:
        """A swap moves one token each way, of different colours. A layer is a matching."""
        colours, model = range(self.puzzle.colours), self.model
        self.swap.append({})
        touching: list[list[int]] = [[] for _ in self.puzzle.start]
        for u, v in self.puzzle.edges:
            out = [self.move.get((c, u, v)) for c in colours]
            back = [self.move.get((c, v, u)) for c in colours]
            swap = model.new(_SWAP, layer, (u, v)) if any(out) and any(back) else None
            self._sum_is(swap, out)
            self._sum_is(swap, back)
            if swap:
                self.swap[layer][u, v] = swap
                self._swaps.append((swap, (u, v)))
                touching[u].append(swap)
                touching[v].append(swap)
                both_ways = zip(out, back, strict=True)
                model.at_most_one += [[a, b, -swap] for a, b in both_ways if a and b]
        for v, swaps in enumerate(touching):
            stays = [self.stay[c, v] for c in colours if (c, v) in self.stay]
            model.exactly_one.append(swaps + stays)

    def earliest_layer(self, layer: int) -> None:
        """A swap touches another edge's swap in the layer before, so a schedule has one form."""
        if layer == 0:
            return
        before, neighbours = self.swap[layer - 1], self.puzzle.neighbours
        for edge, swap in self.swap[layer].items():
            beside = ((a, b) for a in edge for b in neighbours[a] if b not in edge)
            options = itertools.chain.from_iterable(((a, b), (b, a)) for a, b in beside)
            self.model.clauses.append([-swap, *(before[e] for e in options if e in before)])
            if edge in before:
                self.model.clauses.append([-swap, -before[edge]])

    def lex_leader(self, image: Sequence[int]) -> None:
        """At the first swap in which a schedule and its image differ, the schedule has it."""
        untied: list[int] = []
        moved = (
            (layer, (u, v), own, other)
            for layer, swaps in enumerate(self.swap)
            for (u, v), own in swaps.items()
            if (other := swaps.get((image[u], image[v])) or swaps.get((image[v], image[u])) or own)
            != own
        )
        for layer, edge, own, other in itertools.islice(moved, _COMPARED):
            tied = self.model.new(_TIED, layer, edge)
            self.model.clauses += [[*untied, own, -other], [*untied, own, tied]]
            self.model.clauses.append([*untied, -other, tied])
            untied = [-tied]

    def exclude(self, layer: int, exclusions: Exclusions) -> None:
        at, move = self.at[layer], self.move
        clashes = itertools.chain(
            ((at.get((c, a)), at.get((k, b))) for c, a, k, b in exclusions.pairs),
            ((move.get((c, u, v)), move.get((d, v, u))) for c, u, d, v in exclusions.swaps),
            ((move.get((c, u, v)), at.get((k, b))) for c, u, v, k, b in exclusions.passes),
        )
        clauses = [[-one, -other] for one, other in clashes if one and other]
        charge(LISTED_SIZE * len(clauses))
        self.model.clauses += clauses
