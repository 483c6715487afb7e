"""A grid sorted along its columns, its rows and its columns (Alon, Chung and Graham, 1994)."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from tokenswap.algorithms.assignment import destinations
from tokenswap.algorithms.flow import least_flows
from tokenswap.algorithms.odd_even import odd_even_swaps
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Puzzle, Swaps

Grid = list[list[int]]


def grid_rows(puzzle: Puzzle) -> Grid | None:
    """The vertices row by row, if the graph is a grid of two rows and columns or more."""
    size, corners = puzzle.size, [v for v, degree in enumerate(puzzle.degrees) if degree == 2]
    if len(corners) != 4:
        return None
    near = puzzle.distances_from(corners[:1])
    other = min(corners[1:], key=near.__getitem__)
    far, width = puzzle.distances_from([other]), near[other] + 1
    columns = [(near[v] - far[v] + width - 1) // 2 for v in range(size)]
    places = [(near[v] - column) * width + column for v, column in enumerate(columns)]
    if size % width or sorted(places) != list(range(size)):
        return None
    order = sorted(range(size), key=places.__getitem__)
    pairs = [(order[at], order[at + width]) for at in range(size - width)]
    pairs += [(order[at], order[at + 1]) for at in range(size) if (at + 1) % width]
    if set(map(frozenset, pairs)) != set(map(frozenset, puzzle.edges)):
        return None
    return [order[first : first + width] for first in range(0, size, width)]


def three_phase_swaps(
    puzzle: Puzzle, rows: Grid, should_stop: Callable[[], bool]
) -> Iterator[Swaps]:
    """One schedule for each way to hold the grid."""
    goals = destinations(puzzle)
    for lines in (rows, _turned(rows)):
        place = {v: (r, c) for r, row in enumerate(lines) for c, v in enumerate(row)}
        through = _middle_rows(lines, place, goals, should_stop)
        held, swaps = list(range(puzzle.size)), Swaps()
        row_goals, column_goals = zip(*map(place.__getitem__, goals), strict=True)
        phases = (_turned(lines), through), (lines, column_goals), (_turned(lines), row_goals)
        for own_lines, wanted in phases:
            for line in own_lines:
                if should_stop():
                    return
                order = [wanted[held[v]] for v in line]
                swaps += min((odd_even_swaps(line, order, odd) for odd in (0, 1)), key=depth_in)
                for at, token in zip(order, [held[v] for v in line], strict=True):
                    held[line[at]] = token
        yield swaps


def _turned(rows: Grid) -> Grid:
    return [list(column) for column in zip(*rows, strict=True)]


def _middle_rows(
    rows: Grid, place: dict[int, tuple[int, int]], goals: list[int], should_stop: Callable[[], bool]
) -> list[int]:
    """For each token. A row takes one from each column and one for each, the nearest that are left.

    By König's theorem there always is such a matching.
    """
    import numpy as np

    width, waiting = len(rows[0]), np.arange(len(goals))
    source, home = (np.array([place[v] for v in ends]) for ends in (range(len(goals)), goals))
    through, supplies = np.zeros(len(goals), np.int64), np.repeat([1, -1], width)
    for row in range(len(rows)):
        if should_stop():
            break
        costs = np.maximum(source[waiting, 0], home[waiting, 0]) ** 2
        used = least_flows(source[waiting, 1], width + home[waiting, 1], costs, supplies) > 0
        through[waiting[used]], waiting = row, waiting[~used]
    return list(through.tolist())
