"""The kind `supply`: tokens that are barred by overtaking leave some homes unfilled."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from tokenswap.checker.allowance import charge
from tokenswap.checker.bounds.overtaking import MOST_CELLS, TreeFlows
from tokenswap.checker.bounds.supply import Barrier, barred_vertices, is_short_of_tokens, shrunk
from tokenswap.checker.context import Context, Refutation
from tokenswap.checker.encodings.supply_epochs import SupplyEpochs
from tokenswap.checker.fields import heavy_in, integers, rows_in
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.rup import require_refutation
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

MOST_SOURCES = 16  # each takes a pass over the tree
_VERTEX_SIZE = 500  # bytes, for the lists of the shrinking
_LEAVES = "the overtaking that bars some tokens, and the shrinking of the tree"


def refute(puzzle: Puzzle, entry: dict[str, Any], budget: int, context: Context) -> None:
    context.relies_on("overtaking")
    if not puzzle.is_tree or puzzle.size * puzzle.colours > MOST_CELLS:
        raise CheckFailed("overtaking needs a tree, and one with few colours for its size")
    (u, v), sources = integers(entry, "entrance", (2,)), rows_in(entry, "sources")
    is_known = all(0 <= vertex < puzzle.size for vertex in (u, *sources))
    if not is_known or v not in puzzle.neighbours[u] or len(sources) > MOST_SOURCES:
        raise CheckFailed(f"the proof needs an edge, and up to {MOST_SOURCES} vertices as sources")
    flows, barrier = TreeFlows(puzzle), Barrier((u, v), tuple(sources))
    if "heavy" not in entry:
        barred = barred_vertices(flows, barrier, budget - flows.base)
        if not is_short_of_tokens(flows, barrier.entrance, barred):
            raise CheckFailed("the tokens that are not barred may be enough")
        return
    context.relies_on("supply", "epochs")
    threshold, most = heavy_in(entry, puzzle, budget)
    barred = barred_vertices(flows, barrier, slack := max(0, most - flows.base))
    charge(_VERTEX_SIZE * puzzle.size)
    supply = shrunk(flows, barrier.entrance, barred, rows_in(entry, "colours"), threshold, slack)
    shows = f"no schedule costs {budget} units or less"
    found = Refutation(supply.puzzle, SupplyEpochs(supply).cnf, unpacked_log(entry), shows, _LEAVES)
    vertices = [context.vertices[vertex] for vertex in supply.vertices]
    require_refutation(found, replace(context, vertices=vertices))
