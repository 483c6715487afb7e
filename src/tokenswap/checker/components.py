"""What a proof's entries show of each connected component, and of all of them together."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tokenswap.checker.context import Context
from tokenswap.checker.kinds import check_entry
from tokenswap.checker.proof_file import claimed, entries_in
from tokenswap.problem.errors import quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

Costs = Sequence[int | Fraction]  # of a replayed schedule, by vertex


def proven_depth(instance: Instance, depth: int, proof: object, context: Context) -> int:
    """The layers that every schedule needs. One of `depth` layers is known.

    Components swap at once, so it is enough that one of them needs so many.
    """
    entries = entries_in(proof, instance)
    wanted = max(map(claimed, entries.values())) if _is_of_a_bound(entries) else depth
    for vertices, puzzle in parts_of(instance).puzzle.components():
        if 0 < wanted <= depth and claimed(entry := entries.get(vertices[0], {})) == wanted:
            check_entry(puzzle, entry, wanted - 1, _inside(context, vertices), "depth")
            return wanted
    if wanted:
        raise CheckFailed("the proof is for a schedule of another depth")
    return 0


def proven_cost(
    instance: Instance, costs: Costs, proof: object, context: Context, *, may_pass: bool = False
) -> int | Fraction:
    """The least that a schedule within the context's depth costs.

    Components share no swaps, so their bounds add up. They `may_pass` the costs of a deeper one.
    """
    parts, entries, proven = parts_of(instance), entries_in(proof, instance), 0
    is_of_a_bound = _is_of_a_bound(entries)
    for vertices, puzzle in parts.puzzle.components():
        cost = sum(costs[vertex] for vertex in vertices) // parts.unit
        entry = entries.get(vertices[0], {}) if puzzle.start != puzzle.target else {}
        if cost == 0 or (is_of_a_bound and claimed(entry) <= 0):
            continue
        if not entry:
            raise CheckFailed(
                f"nothing proves the swaps near {quoted(parts.vertices[vertices[0]])}"
            )
        bound, step = claimed(entry), cost_step(puzzle)
        if not is_of_a_bound and bound != cost:
            raise CheckFailed("the proof is for a schedule of another cost")
        if (bound > cost and not may_pass) or (cost - bound) % step:
            raise CheckFailed("the proof's bound is above the cost, or between two possible costs")
        context.relies_on("cost-step")
        if bound >= step:  # or else nothing cheaper is a possible cost
            check_entry(puzzle, entry, bound - step, _inside(context, vertices))
        proven += bound
    return proven * parts.unit


def proven_depth_at_cost(instance: Instance, costs: Costs, proof: object, context: Context) -> int:
    """The layers that a schedule needs if it is no dearer than this one."""
    capped = [entry for entry in entries_in(proof, instance).values() if "depth" in entry]
    if not capped or any(type(entry["depth"]) is not int for entry in capped):
        raise CheckFailed("the proof about shallower schedules names no depth")
    depth: int = min(entry["depth"] for entry in capped)
    within = replace(context, max_depth=depth)
    if proven_cost(instance, costs, proof, within, may_pass=True) <= sum(costs):
        raise CheckFailed("the proof leaves room for a shallower schedule at this cost")
    return depth + 1


def cost_step(puzzle: Puzzle) -> int:
    """Any two schedules' costs differ by a multiple of this; see the lemma `cost-step`."""
    unit, side = math.gcd(*puzzle.positive_weights), puzzle.distances_from([0])
    if not puzzle.is_even:  # on a tree, each colour's steps over each edge have a fixed parity
        return unit * math.gcd(*puzzle.costs) * (1 + (puzzle.has_equal_weights or puzzle.is_tree))
    if puzzle.is_plain:
        return 4 * unit  # two swaps: the permutation fixes the parity of their number
    is_bipartite = all(side[u] != side[v] for u, v in puzzle.edges)
    return 2 * unit if puzzle.is_uniform or is_bipartite else unit


def _is_of_a_bound(entries: Mapping[int, Mapping[str, Any]]) -> bool:
    """Or else it is a proof of optimality, and fails with any dearer schedule."""
    return any("bound" in entry for entry in entries.values())


def _inside(context: Context, vertices: Sequence[int]) -> Context:
    return replace(context, vertices=vertices, component=vertices[0])
