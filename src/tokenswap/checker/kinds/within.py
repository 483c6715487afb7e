"""The kind `within`: another kind's entry, on the part of the graph that a few tokens need."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tokenswap.checker.bounds.few_tokens import cases_of, needed_vertices
from tokenswap.checker.context import Context
from tokenswap.checker.fields import (
    rows_in,
)
from tokenswap.checker.kinds import check_entry
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("route-exchange", "counting", "needed-part")
    vertices = sorted(set(rows_in(entry, "vertices")))
    if not puzzle.is_uniform or not isinstance(inner := entry.get("inner"), dict):
        raise CheckFailed("a proof on part of the graph needs equal weights, and an inner proof")
    needed = needed_vertices(puzzle, cases_of(puzzle), budget)
    if not needed <= set(vertices) <= set(range(puzzle.size)):
        raise CheckFailed("the part lacks a vertex that a cheaper schedule might use")
    if not (part := puzzle.within(vertices)).is_connected or inner.get("kind") == "within":
        raise CheckFailed("the part is not connected, or is cut down again")
    # The lemma keeps a schedule's cost and not its depth, so no limit on that may be used.
    inside = replace(context, vertices=[context.vertices[v] for v in vertices], max_depth=None)
    check_entry(part, inner, budget, inside)
