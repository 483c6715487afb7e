"""Improve a spider's schedule by simulated annealing on the order of visits to its hub.

That order fixes the swaps within the legs (docs/search.md), so a change to it can undo a bad
order of tokens that shows only much later, which polishing cannot.
"""

from __future__ import annotations

import numpy as np

from tokenswap.heuristics import annealing_kernel
from tokenswap.heuristics.annealing_kernel import BEST, IMPOSSIBLE, NOW
from tokenswap.problem.chains import hubs_of, ways
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.run import Run

_HOT, _COLD, _STAGES = 1.5, 0.25, 50  # temperatures, in cheapest swaps
_TRIALS_PER_PAIR, _MOST_TRIALS = 100, 3_000_000  # for each two visits, and in all


def is_spider(puzzle: Puzzle) -> bool:
    return puzzle.is_tree and len(hubs_of(puzzle)) == 1


def anneal(run: Run, swaps: Swaps, random: np.random.Generator) -> int:
    """From these swaps; offers the outcome, and returns its cost."""
    puzzle, (hub,) = run.puzzle, hubs_of(run.puzzle)
    if puzzle.play(swaps).cost >= IMPOSSIBLE >> 4:
        return run.offer(swaps)
    legs = [way[1:] for way in ways(puzzle, [hub])]
    found = _visits(puzzle, swaps, hub, [leg[0] for leg in legs])
    visits = np.zeros((3, 2, 2 * len(found) + 1), np.int64)
    visits[:, :, : len(found)] = np.array(found).reshape(-1, 2).T
    ends = np.zeros((3, len(legs), 1 + max(map(len, legs))), np.int64)
    for end, colours in zip(ends, (puzzle.start, puzzle.target), strict=False):
        for row, leg in zip(end, legs, strict=True):
            row[: 1 + len(leg)] = len(leg), *(colours[vertex] for vertex in reversed(leg))
    fixed = ends, np.array([puzzle.start[hub], puzzle.target[hub]]), np.array(puzzle.weights)
    cost = annealing_kernel.price(visits[NOW], len(found), *fixed, IMPOSSIBLE - 1)
    counts, costs = np.full(3, len(found)), np.full(3, cost)
    seed = random.integers(1 << 62, size=1)
    trials = min(_TRIALS_PER_PAIR * len(found) ** 2, _MOST_TRIALS) // _STAGES
    for temperature in 2 * min(puzzle.weights) * np.geomspace(_HOT, _COLD, _STAGES):
        if not run.finished():
            annealing_kernel.anneal(visits, counts, costs, *fixed, seed, temperature, trials)
    return run.offer(_schedule(puzzle, visits[BEST, :, : counts[BEST]].T.tolist(), hub, legs))


def _visits(puzzle: Puzzle, swaps: Swaps, hub: int, mouths: list[int]) -> list[tuple[int, int]]:
    colours, visits = list(puzzle.start), []
    for u, v in swaps:
        colours[u], colours[v] = colours[v], colours[u]
        if hub in (u, v):
            visits.append((mouths.index(u + v - hub), colours[hub]))
    return visits


def _schedule(puzzle: Puzzle, visits: list[list[int]], hub: int, legs: list[list[int]]) -> Swaps:
    colours, swaps = list(puzzle.start), Swaps()

    def pull(line: list[int], colour: int, nearest: int) -> None:
        for at in range([colours[v] for v in line].index(colour, nearest), 0, -1):
            u, v = line[at], line[at - 1]
            colours[u], colours[v] = colours[v], colours[u]
            swaps.append((u, v))

    for leg, colour in visits:
        pull([hub, *legs[leg]], colour, 1)
    for line in (leg[at:] for leg in legs for at in range(len(leg))):
        pull(line, puzzle.target[line[0]], 0)
    return swaps
