"""The depth model: is there a schedule of so many layers? models/depth.md describes it.

Its clauses are true of some such schedule, if there is one; see the lemma `depth-model`.
"""

from __future__ import annotations

import itertools

from tokenswap.checker.allowance import charge
from tokenswap.checker.encodings.clauses import FALSE, TRUE, Clauses
from tokenswap.checker.encodings.model import IsTrue, TooLarge
from tokenswap.problem.puzzle import Puzzle, Swaps

MOST_FACTS = 400_000
_CELL_SIZE = 250  # bytes, for the colours that a vertex can hold at one time
_HOLDS = "after {} layers, vertex {:vertex} holds a token of colour {:colour}"
_SWAP = "after {} layers, the next has a swap on the edge {:pair}"
_IDLE = "after {} layers, the next has no swap at vertex {:vertex}"


class DepthModel:
    def __init__(self, puzzle: Puzzle, depth: int) -> None:
        self.puzzle, self.depth, self.cnf = puzzle, depth, Clauses()
        if puzzle.size * max(puzzle.colours, depth) > 4 * MOST_FACTS:
            raise TooLarge(f"the depth model would have over {MOST_FACTS:,} variables")
        charge(_CELL_SIZE * puzzle.size * depth)
        self._holds = self._facts()
        self.swaps = [
            [self.cnf.new(_SWAP, time, edge) for edge in puzzle.edges] for time in range(depth)
        ]
        self._touching: list[list[tuple[int, int]]] = [[] for _ in puzzle.start]
        for e, (u, v) in enumerate(puzzle.edges):
            self._touching[u].append((e, v))
            self._touching[v].append((e, u))
        for time in range(depth):
            self._layer(time)
        for time in range(depth + 1):
            self._one_token_a_vertex(time)

    def _facts(self) -> list[list[dict[int, int]]]:
        """`[time][vertex][colour]`, where a token can be by then and still get home."""
        puzzle, depth, count = self.puzzle, self.depth, 0
        holds: list[list[dict[int, int]]] = [[{} for _ in puzzle.start] for _ in range(depth + 1)]
        places = zip(puzzle.places(puzzle.start), puzzle.places(puzzle.target), strict=True)
        for colour, (sources, sinks) in enumerate(places):
            windows = zip(puzzle.distances_from(sources), puzzle.distances_from(sinks), strict=True)
            for vertex, (first, left) in enumerate(windows):
                for time in range(first, depth - left + 1):
                    holds[time][vertex][colour] = (
                        TRUE if time in (0, depth) else self.cnf.new(_HOLDS, time, vertex, colour)
                    )
                    count += 1
            if count > MOST_FACTS:
                raise TooLarge(f"the depth model would have over {MOST_FACTS:,} variables")
        return holds

    def _layer(self, time: int) -> None:
        cnf, swaps, (before, after) = self.cnf, self.swaps[time], self._holds[time : time + 2]
        for u, touching in enumerate(self._touching):
            idle = cnf.new(_IDLE, time, u)
            cnf.add(idle, *(swaps[e] for e, _ in touching))
            for literal in (idle, *(swaps[e] for e, _ in touching)):
                cnf.join_at_most_one(("swaps", time, u), literal)
            ways = [(idle, u), *((swaps[e], v) for e, v in touching)]
            for here, there in ((before, after), (after, before)):
                for colour, fact in here[u].items():
                    onward = [there[v].get(colour, FALSE) for _, v in ways]
                    cnf.add(-fact, *onward)
                    for (way, _), result in zip(ways, onward, strict=True):
                        cnf.add(-fact, -way, result)
        for e, (u, v) in enumerate(self.puzzle.edges):
            if time:
                cnf.add(-swaps[e], -self.swaps[time - 1][e])
            for colour, fact in before[u].items():
                if self.puzzle.counts[colour] > 1:
                    cnf.add(-swaps[e], -fact, -before[v].get(colour, FALSE))

    def _one_token_a_vertex(self, time: int) -> None:
        cnf, facts = self.cnf, self._holds[time]
        for vertex, held in enumerate(facts):
            cnf.add(*held.values())
            for colour, fact in held.items():
                cnf.join_at_most_one(("vertex", time, vertex), fact)
                if self.puzzle.counts[colour] == 1:
                    cnf.join_at_most_one(("token", time, colour), fact)

    def schedule(self, is_true: IsTrue) -> Swaps:
        chosen = (map(is_true, layer) for layer in self.swaps)
        return [edge for layer in chosen for edge in itertools.compress(self.puzzle.edges, layer)]
