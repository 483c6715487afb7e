"""Improve a schedule by solving a piece of it again."""

from __future__ import annotations

import numpy as np

from tokenswap.bounds.size import lp_size
from tokenswap.bounds.tuning import Effort
from tokenswap.heuristics.trained_beam import train_and_beam
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.run import Run

_LARGEST_LP = 250_000
_LARGEST_REGION = 40
_SMALLEST_REGION = 10
_SHORTEST_PIECE = 4  # swaps; fewer are seldom worth an LP
_PIECE_EFFORT = Effort(tolerance=0.3, most_iterations=400)
_CUT_WORK, _PIECE_WORK = 1e6, 1e7  # fixed costs, in the units of `PairLP.work`


def polish(run: Run, random: np.random.Generator) -> float:
    """Re-solve the swaps within a random region and span of time. Returns the work done."""
    puzzle, swaps = run.puzzle, run.swaps
    first = int(random.integers(len(swaps)))
    region = _region(puzzle, swaps[first][0], random)
    if random.random() < 0.5:
        before, piece, after = _cut(swaps, first, set(region))
    else:
        parts = _cut(swaps[::-1], len(swaps) - 1 - first, set(region))
        after, piece, before = (part[::-1] for part in parts)
    if len(piece) < _SHORTEST_PIECE:
        return _CUT_WORK

    ends = [[end[v] for v in region] for end, _, _ in map(puzzle.play, (before, before + piece))]
    local = {vertex: index for index, vertex in enumerate(region)}
    present = sorted(set(ends[0]))
    start, target = (tuple(map(present.index, end)) for end in ends)
    edges = tuple((local[u], local[v]) for u, v in puzzle.edges if u in local and v in local)
    small = Run(Puzzle(edges, start, target, tuple(puzzle.weights[c] for c in present)), run.limits)
    cost = small.offer([(local[u], local[v]) for u, v in piece])
    trained = train_and_beam(small, _PIECE_EFFORT)
    if small.cost < cost:
        run.offer([*before, *((region[u], region[v]) for u, v in small.swaps), *after])
    return _PIECE_WORK + (2 * trained[0].work if trained else 0)  # the beams take as long as the LP


def keep_polishing(run: Run, random: np.random.Generator) -> None:
    while not run.finished():
        polish(run, random)


def _region(puzzle: Puzzle, seed: int, random: np.random.Generator) -> list[int]:
    """A random connected set of vertices, small enough for a quick LP."""
    region, rim = [seed], list(puzzle.neighbours[seed])
    wanted = random.integers(
        min(_SMALLEST_REGION, puzzle.size), min(_LARGEST_REGION, puzzle.size) + 1
    )
    density = lp_size(puzzle) / (puzzle.colours * puzzle.size) ** 2
    while len(region) < wanted:
        if density * (min(puzzle.colours, len(region)) * len(region)) ** 2 > _LARGEST_LP:
            break
        vertex = rim.pop(random.integers(len(rim)))
        if vertex not in region:
            region.append(vertex)
            rim += [other for other in puzzle.neighbours[vertex] if other not in region]
    return region


def _cut(swaps: Swaps, first: int, region: set[int]) -> tuple[Swaps, Swaps, Swaps]:
    """Reorder commuting swaps into three parts, the middle one wholly inside `region`."""
    before, piece, after = swaps[:first], [], []
    in_piece: set[int] = set()
    in_after: set[int] = set()
    for swap in swaps[first:]:
        if region.issuperset(swap) and in_after.isdisjoint(swap):
            piece.append(swap)
            in_piece.update(swap)
        elif in_piece.isdisjoint(swap) and in_after.isdisjoint(swap):
            before.append(swap)
        else:
            after.append(swap)
            in_after.update(swap)
    return before, piece, after
