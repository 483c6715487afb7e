"""Check that a component has no schedule of so many layers. models/depth.md has the arguments."""

from __future__ import annotations

from collections import Counter
from typing import Any

import networkx as nx

from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.depth import DepthModel
from tokenswap.models.model import TooLarge
from tokenswap.problem.errors import quoted
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.crew import ALONE, Crew
from tokenswap.proofs.fields import integers, unpacked_log


def check_depth(puzzle: Puzzle, entry: dict[str, Any], most: int, crew: Crew = ALONE) -> None:
    if most >= 3 * puzzle.size:
        raise CheckFailed("three layers a vertex are always enough")  # Alon, Chung and Graham
    if entry.get("kind") == "depth-log":
        cnf = rebuilt(puzzle, most)
        require_refutation(cnf.count, cnf.take(), unpacked_log(entry), crew)
    elif entry.get("kind") != "depth-bound":
        raise CheckFailed(f"a proof of kind {quoted(entry.get('kind'))} says nothing about depth")
    elif (at := int(integers(entry, "at"))) not in range(puzzle.size):
        raise CheckFailed("the proof's 'at' is no vertex")
    elif bound_at(puzzle, at) <= most:
        raise CheckFailed("the bound at that vertex leaves room for fewer layers")


def rebuilt(puzzle: Puzzle, most: int) -> Clauses:
    try:
        return DepthModel(puzzle, most).cnf
    except TooLarge as error:
        raise CheckFailed(str(error)) from None


def bound_at(puzzle: Puzzle, hub: int) -> int:
    """Its token must get home, its own must come, and others must enter it one a layer."""
    distance = nx.single_source_shortest_path_length(graph := nx.Graph(puzzle.edges), hub)
    graph.remove_node(hub)
    side = {v: at for at, part in enumerate(nx.connected_components(graph)) for v in part}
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
