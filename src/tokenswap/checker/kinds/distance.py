"""The kind `distance`: each token must at least walk home; see the lemma `heights`."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.bounds.shortest_paths import DistanceRows, best_heights
from tokenswap.checker.context import Context
from tokenswap.checker.fields import require_above, rows_in
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("heights")
    rows = rows_in(entry, "heights", 1 + puzzle.size) if "heights" in entry else []
    require_above(bound(puzzle, {colour: own for colour, *own in rows}), budget, "distance")


def bound(puzzle: Puzzle, heights: dict[int, list[int]]) -> int:
    """Each colour's weight, times the fall in its heights or else its cheapest transport."""
    distances, total = DistanceRows(puzzle), 0
    places = zip(puzzle.places(puzzle.start), puzzle.places(puzzle.target), strict=True)
    for colour, (sources, sinks) in enumerate(places):
        if sources == sinks or not puzzle.weights[colour]:
            continue
        if colour in heights:
            length = _fall(puzzle, heights[colour], sources, sinks)
        elif len(sources) == 1:
            length = distances.between(sources[0], sinks[0])
        elif puzzle.is_tree:
            length = distances.flow_on_tree(sources, sinks)
        else:
            length = _fall(puzzle, best_heights(puzzle, sources, sinks), sources, sinks)
        total += puzzle.weights[colour] * length
    return total


def _fall(puzzle: Puzzle, height: list[int], sources: list[int], sinks: list[int]) -> int:
    edges = zip(puzzle.edges, puzzle.costs, strict=True)
    if any(abs(height[u] - height[v]) > cost for (u, v), cost in edges):
        raise CheckFailed("a height changes across an edge by more than that costs")
    return sum(height[v] for v in sources) - sum(height[v] for v in sinks)
