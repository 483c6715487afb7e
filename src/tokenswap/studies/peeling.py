"""The broom algorithm's obvious extensions, and the smallest cases on which they fail.

To *peel* is to bring a token straight to the far end of a tail, and to forget that vertex. Before
that, tokens on the centre may go to star leaves that want them. What is left in the end is a star,
which has its own algorithm. Every choice that this leaves open is made in the best way.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any

from tokenswap.algorithms.star import star_cost
from tokenswap.problem.options import checked_count
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.tree import RootedTree
from tokenswap.runtime.batch import Batch
from tokenswap.studies.cases import as_case, colourings
from tokenswap.studies.tree_shapes import spider_edges

State = tuple[int, ...]
# Of each family: its tails, whether colours repeat, and the weights that are tried.
FAMILIES = {
    "two-tailed star": (2, False, (1,)),
    "weighted broom": (1, False, (1, 2, 3, 10)),
    "coloured broom": (1, True, (1,)),
}
MOST_VERTICES = 8  # with about 40 million coloured cases


def peeled_costs(puzzle: Puzzle) -> Any:
    """A function of the start, for a spider whose centre is vertex 0."""
    target, weights, toward = puzzle.target, puzzle.weights, RootedTree(puzzle).toward
    distance = [puzzle.distances_from([vertex]) for vertex in range(puzzle.size)]

    def swapped(state: State, u: int, v: int) -> tuple[int, State]:
        after = list(state)
        after[u], after[v] = state[v], state[u]
        return (weights[state[u]] + weights[state[v]]) * (state[u] != state[v]), tuple(after)

    @cache
    def cost(state: State, left: frozenset[int] = frozenset(range(puzzle.size))) -> int:
        leaves = [v for v in left if v and len(left.intersection(puzzle.neighbours[v])) == 1]
        if not (ends := [v for v in leaves if distance[0][v] > 1]):
            return star_cost(puzzle.starting_from(state).within(sorted(left)))
        homed = [v for v in leaves if v not in ends and state[v] != target[v] == state[0]]
        options = [
            paid + cost(after, left) for paid, after in (swapped(state, 0, v) for v in homed)
        ]
        for end in ends:
            suitable = [v for v in left if state[v] == target[end]]
            nearest = min(distance[end][v] for v in suitable)
            for u in (v for v in suitable if distance[end][v] == nearest):
                after, paid = state, 0
                while u != end:
                    more, after = swapped(after, u, u := toward(u, end))
                    paid += more
                options.append(paid + cost(after, left - {end}))
        return min(options)

    return cost


def _optima(puzzle: Puzzle) -> Iterator[tuple[int, State]]:
    """Of every start, the cheapest first."""
    done, heap = set[State](), [(0, puzzle.target)]
    while heap:
        cost, state = heapq.heappop(heap)
        if state not in done:
            done.add(state)
            yield cost, state
            for u, v in puzzle.edges:
                after = list(state)
                after[u], after[v] = state[v], state[u]
                if tuple(after) not in done:
                    price = puzzle.weights[state[u]] + puzzle.weights[state[v]]
                    heapq.heappush(heap, (cost + price, tuple(after)))


def _spiders(size: int, tails: int) -> Iterator[Sequence[int]]:
    """Their legs. A path is left out."""
    for lengths in itertools.combinations_with_replacement(range(2, size), tails):
        if (leaves := size - 1 - sum(lengths)) >= 3 - tails:
            yield [1] * leaves + list(lengths)


def _failures(puzzles: list[Puzzle]) -> tuple[int, int, dict[str, Any] | None]:
    """The cases, those on which peeling is dearer, and the cheapest of those."""
    cases, failed = 0, []
    for puzzle in puzzles:
        peeled = peeled_costs(puzzle)
        for optimum, start in _optima(puzzle):
            cases += 1
            failed += [(optimum, peeled(start), start, puzzle)] * (peeled(start) > optimum)
    if not failed:
        return cases, 0, None
    optimum, cost, start, puzzle = min(failed, key=lambda own: own[:3])
    weights, unit = (None, 2) if puzzle.is_uniform else (puzzle.weights, 1)
    case = as_case(list(puzzle.edges), start, puzzle.target, weights)
    return (
        cases,
        len(failed),
        {"instance": case, "optimum": optimum // unit, "peeled": cost // unit},
    )


def peeling_census(size: int, batch: Batch) -> dict[str, Any]:
    """Each family by size, up to the first size at which it fails."""
    checked_count("vertices", size, 1, MOST_VERTICES)
    rows = []
    for family, (tails, is_coloured, choices) in FAMILIES.items():
        for own in range(4 + tails, size + 1):
            targets = [t for t in colourings(own) if (max(t) < own - 1) == is_coloured]
            puzzles = [
                Puzzle(tuple(spider_edges(legs)), target, target, weights)
                for legs, target in itertools.product(_spiders(own, tails), targets)
                for weights in itertools.product(choices, repeat=max(target) + 1)
                if len(choices) == 1 or len(set(weights)) > 1
            ]
            found = batch.map(_failures, [puzzles[at::64] for at in range(min(64, len(puzzles)))])
            examples = [example for *_, example in found if example]
            cases, failed = (sum(outcome[at] for outcome in found) for at in (0, 1))  # type: ignore[misc]
            smallest = min(examples, key=lambda example: example["optimum"], default=None)
            row = {"family": family, "vertices": own, "cases": cases, "failures": failed}
            rows.append(row | {"smallest": smallest})
            if failed:
                break
    return {"vertices": size, "sizes": rows}
