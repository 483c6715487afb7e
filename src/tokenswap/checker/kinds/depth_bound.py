"""The kind `depth-bound`: the layers that the traffic through one vertex takes."""

from __future__ import annotations

from collections import Counter
from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.fields import (
    integers,
)
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("bottleneck")
    if (at := int(integers(entry, "at"))) not in range(puzzle.size):
        raise CheckFailed("the proof's 'at' is no vertex")
    if bound_at(puzzle, at) <= budget:
        raise CheckFailed("the bound at that vertex leaves room for fewer layers")


def bound_at(puzzle: Puzzle, hub: int) -> int:
    """Its token must get home, its own must come, and others must enter it one a layer."""
    distance = puzzle.distances_from([hub])
    side = puzzle.with_edges([edge for edge in puzzle.edges if hub not in edge]).component_of
    sources, sinks = puzzle.places(puzzle.start), puzzle.places(puzzle.target)
    others = sinks[puzzle.start[hub]], sources[puzzle.target[hub]]
    bound, visits = max(min(distance[v] for v in places) for places in others), []
    for starts, homes in zip(sources, sinks, strict=True):
        leaving = Counter(side[v] for v in starts if v != hub)
        leaving.subtract(side[v] for v in homes if v != hub)
        if count := (+leaving).total():
            earliest = min(distance[v] for v in starts if v != hub and leaving[side[v]] > 0)
            visits += [(earliest, min(distance[v] for v in homes))] * count
    for onward in {onward for _, onward in visits}:
        entered = 0  # the layer in which the last of those with this far to go can enter
        for earliest in sorted(earliest for earliest, left in visits if left >= onward):
            entered = max(entered + 1, earliest)
        bound = max(bound, entered + onward)
    return int(bound)
