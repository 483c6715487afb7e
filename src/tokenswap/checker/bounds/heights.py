"""Each colour's heights, as `distance` defines them, for the models' prices."""

from __future__ import annotations

from tokenswap.checker.bounds.transport import is_quick_transport, transport
from tokenswap.problem.puzzle import Puzzle


def heights(puzzle: Puzzle) -> list[list[int]]:
    """Heights for every colour; the puzzle need not be connected."""
    places = zip(puzzle.places(puzzle.start), puzzle.places(puzzle.target), strict=True)
    return [_colour_heights(puzzle, sources, sinks) for sources, sinks in places]


def falls(puzzle: Puzzle, height: list[list[int]]) -> list[int]:
    """The height that each colour must lose."""
    lost = [0] * puzzle.colours
    for vertex, (held, wanted) in enumerate(zip(puzzle.start, puzzle.target, strict=True)):
        lost[held] += height[held][vertex]
        lost[wanted] -= height[wanted][vertex]
    return lost


def _colour_heights(puzzle: Puzzle, sources: list[int], sinks: list[int]) -> list[int]:
    """The best heights, or the distance to the nearest sink where they would take too long."""
    if len(sinks) == 1 or not is_quick_transport(puzzle, len(sinks)):
        return puzzle.lengths_from(sinks)
    return transport(puzzle, sources, sinks)[0]
