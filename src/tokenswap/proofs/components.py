"""What a proof's entries show of each component, and of all of them together."""

from __future__ import annotations

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from tokenswap.problem.errors import quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.crew import ALONE, Crew
from tokenswap.proofs.document import claimed, evidence_in

# The others count swaps.
_UNEVEN_KINDS = ("distance", "table", "drat", "cores", "windows", "capped")
_WEIGHTLESS_KINDS = (*_UNEVEN_KINDS, "path", "star", "complete")


def proven_depth(instance: Instance, depth: int, proof: object, crew: Crew) -> int:
    """Components swap at once, so it is enough that one of them needs so many layers."""
    from tokenswap.proofs.depth import check_depth

    evidence = evidence_in(proof, instance)
    wanted = max(map(claimed, evidence.values())) if _is_of_a_bound(evidence) else depth
    for vertices, puzzle in parts_of(instance).puzzle.components():
        if 0 < wanted <= depth and claimed(entry := evidence.get(vertices[0], {})) == wanted:
            check_depth(puzzle, entry, wanted - 1, crew)
            return wanted
    if wanted:
        raise CheckFailed("the proof is for a schedule of another depth")
    return 0


def _is_of_a_bound(evidence: Mapping[int, Mapping[str, Any]]) -> bool:
    """Or else it is a proof of optimality, and fails with any dearer schedule."""
    return any("bound" in entry for entry in evidence.values())


def proven_cost(
    instance: Instance,
    costs: list[int | Fraction],
    proof: object,
    crew: Crew,
    depth: int | None = None,
    *,
    may_pass: bool = False,
) -> int | Fraction:
    """Of any schedule, or of any within `depth` layers. `costs` are one's, by vertex.

    Components share no swaps, so their bounds add up. They `may_pass` the costs of a deeper one.
    """
    parts, evidence, proven = parts_of(instance), evidence_in(proof, instance), 0
    is_of_a_bound = _is_of_a_bound(evidence)
    for vertices, puzzle in parts.puzzle.components():
        cost = sum(costs[vertex] for vertex in vertices) // parts.unit
        entry = evidence.get(vertices[0], {}) if puzzle.start != puzzle.target else {}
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
        if bound >= step:  # or else nothing cheaper is a possible cost
            check_component(puzzle, entry, bound - step, crew, depth)
        proven += bound
    return proven * parts.unit


def proven_depth_at_cost(
    instance: Instance, costs: list[int | Fraction], proof: object, crew: Crew
) -> int:
    """The layers that a schedule needs if it is no dearer than this one."""
    capped = [entry for entry in evidence_in(proof, instance).values() if "depth" in entry]
    if not capped or any(type(entry["depth"]) is not int for entry in capped):
        raise CheckFailed("the proof about shallower schedules names no depth")
    depth: int = min(entry["depth"] for entry in capped)
    if proven_cost(instance, costs, proof, crew, depth, may_pass=True) <= sum(costs):
        raise CheckFailed("the proof leaves room for a shallower schedule at this cost")
    return depth + 1


def cost_step(puzzle: Puzzle) -> int:
    """Any two schedules' costs differ by a multiple of this."""
    unit, side = math.gcd(*puzzle.positive_weights), puzzle.distances_from([0])
    if not puzzle.is_even:  # on a tree, each colour's steps over each edge have a fixed parity
        return unit * math.gcd(*puzzle.costs) * (1 + (puzzle.has_equal_weights or puzzle.is_tree))
    if puzzle.is_plain:
        return 4 * unit  # two swaps: the permutation fixes the parity of their number
    is_bipartite = all(side[u] != side[v] for u, v in puzzle.edges)
    return 2 * unit if puzzle.is_uniform or is_bipartite else unit


def check_component(
    puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew = ALONE, depth: int | None = None
) -> None:
    """Raise unless `entry` shows that no schedule within `depth` costs at most `budget`."""
    kind = entry.get("kind")
    if not puzzle.is_even and (kind not in _UNEVEN_KINDS or "heavy" in entry):
        raise CheckFailed(f"this proof of kind {quoted(kind)} needs edges of equal cost")
    if puzzle.weightless and (kind not in _WEIGHTLESS_KINDS or "heavy" in entry):
        raise CheckFailed(f"this proof of kind {quoted(kind)} needs positive weights")
    if kind in ("distance", "path", "star", "broom", "ring", "complete"):
        from tokenswap.proofs import formulas

        given = [formulas.heights_in(puzzle, entry)] if kind == "distance" else []
        if getattr(formulas, kind)(puzzle, *given) <= budget:
            raise CheckFailed(f"the {kind} bound leaves room for a cheaper schedule")
    elif kind == "drat":
        from tokenswap.proofs.drat import check_drat

        check_drat(puzzle, entry, budget, crew)
    elif kind == "cores":
        from tokenswap.proofs.cores import check_cores

        check_cores(puzzle, entry, budget, crew)
    elif kind == "capped":
        from tokenswap.proofs.capped import check_capped

        check_capped(puzzle, entry, budget, depth, crew)
    elif kind == "windows":
        from tokenswap.proofs.windows import check_windows

        check_windows(puzzle, entry, budget, crew)
    elif kind == "epochs":
        from tokenswap.proofs.epochs import check_epochs

        check_epochs(puzzle, entry, budget, crew)
    elif kind in ("walks", "steiner", "within"):
        from tokenswap.proofs import few

        if kind == "walks":
            few.check_walks(puzzle, entry, budget, crew)
        elif kind == "steiner":
            few.check_steiner(puzzle, budget)
        else:
            check_component(*few.part_within(puzzle, entry, budget), budget, crew)
    elif kind in ("table", "branch") and puzzle.size < 256:
        from tokenswap.proofs.branch import check_branch
        from tokenswap.proofs.table import check_table

        facing = puzzle.reversed() if entry.get("backwards") else puzzle
        (check_table if kind == "table" else check_branch)(facing, entry, budget, crew)
    else:
        raise CheckFailed(f"no proof of kind {quoted(kind)} applies here")
