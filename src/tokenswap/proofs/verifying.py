"""`verify`: replay a result, and check its proof if there is one."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.numbers import COST_DIGITS, Number, as_number, exact, for_json
from tokenswap.problem.options import available_cores, checked_objective, checked_workers
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed, depth_of, replay_by_vertex, require_layers
from tokenswap.problem.result import Result
from tokenswap.proofs.crew import ALONE, Crew
from tokenswap.proofs.document import claimed, evidence_in

HAPPY_LEAVES_FIXED = "happy leaves fixed"
_UNEVEN_KINDS = ("distance", "table", "drat", "cores", "windows")  # the others count swaps


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`valid` covers the schedule, its stated cost, and the proof if one was given."""

    valid: bool
    cost: Number | None  # of the schedule if it reaches the target; its depth, if that was the aim
    proven_optimal: bool = False
    reason: str | None = None
    proven_lower_bound: Number | None = None  # what the proof shows, if one was given and holds

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        cost = None if self.cost is None else for_json(self.cost)
        facts = {"valid": self.valid, "cost": cost, "proven_optimal": self.proven_optimal}
        if self.proven_lower_bound is not None:
            facts["proven_lower_bound"] = for_json(self.proven_lower_bound)
        return facts | ({"reason": self.reason} if self.reason else {})


def verify(
    instance: Instance,
    result: Result | Mapping[str, Any],
    proof: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    on_progress: Callable[[str], None] | None = None,
) -> Verdict:
    """Check a `Result`, or its JSON form, which needs only `swaps`.

    If its `objective` is "depth", the cost is the number of its `layers`, which are checked too.

    Without a proof the lower bound is not checked, beyond agreeing with the cost and status.
    With one, a result that claims more than `proven_lower_bound` is not valid. A proof is checked
    on `workers` cores, by default all, and `on_progress` hears how far it is.
    """
    crew = Crew(checked_workers(workers) or available_cores(), on_progress or ALONE.report)
    claims = result.to_dict() if isinstance(result, Result) else result
    if isinstance(claims, Mapping) and "swaps" not in claims and "layers" in claims:
        with contextlib.suppress(TypeError):
            swaps = [swap for layer in claims["layers"] for swap in layer]
            claims = {"objective": "depth", **claims, "swaps": swaps}
    if not isinstance(claims, Mapping) or not isinstance(claims.get("swaps"), list | tuple):
        raise InputError("result: expected an object with a list of 'swaps'")
    if claims.get("restriction") == HAPPY_LEAVES_FIXED:
        instance = instance.with_happy_leaves_fixed()
    is_depth = checked_objective(claims.get("objective", "cost")) == "depth"
    cost = bound = None
    try:
        costs = replay_by_vertex(instance, claims["swaps"])
        cost = as_number(total := _checked_depth(instance, claims) if is_depth else sum(costs))
        _check_claims(claims, total)
        if proof is None:
            return Verdict(valid=True, cost=cost)
        if is_depth:
            proven: int | Fraction = _proven_depth(instance, int(total), proof, crew)
        else:
            proven = _proven_cost(instance, costs, proof, crew)
        if claims.get("restriction") != HAPPY_LEAVES_FIXED:
            bound = as_number(proven)
        _require_proven(claims, proven, total)
    except CheckFailed as failure:
        return Verdict(valid=False, cost=cost, reason=str(failure), proven_lower_bound=bound)
    if bound is None:
        what = "optimal" if proven == total else f"the bound {as_number(proven)} holds"
        return Verdict(valid=True, cost=cost, reason=f"{what} only with {HAPPY_LEAVES_FIXED}")
    return Verdict(valid=True, cost=cost, proven_optimal=proven == total, proven_lower_bound=bound)


def _checked_depth(instance: Instance, claims: Mapping[str, Any]) -> int:
    """The number of layers, as given or else as few as the swaps need."""
    if (layers := claims.get("layers")) is None:
        depth = depth_of(instance, claims["swaps"])
    else:
        require_layers(instance, layers, claims["swaps"])
        depth = len(layers)
    if claims.get("depth") not in (None, depth):
        raise CheckFailed(f"the swaps have depth {depth}, not {quoted(claims['depth'])}")
    return depth


def _proven_depth(instance: Instance, depth: int, proof: object, crew: Crew) -> int:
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


def _check_claims(claims: Mapping[str, Any], cost: int | Fraction) -> None:
    if "cost" in claims and exact(claims["cost"], "result: cost", COST_DIGITS) != cost:
        raise CheckFailed(f"the swaps cost {as_number(cost)}, not {quoted(claims['cost'])}")
    budget = _figure(claims, "budget") if claims.get("within_budget") is True else None
    if budget is not None and cost > budget:
        raise CheckFailed(f"the swaps are not within the budget of {as_number(budget)}")
    if (bound := _figure(claims, "lower_bound")) is None:
        return
    if bound > cost:
        raise CheckFailed(f"the lower bound {as_number(bound)} is above the cost")
    if claims.get("status") == "optimal" and bound != cost:
        raise CheckFailed("the status is 'optimal', but the lower bound is below the cost")


def _require_proven(
    claims: Mapping[str, Any], proven: int | Fraction, cost: int | Fraction
) -> None:
    shown = f"the proof shows only a lower bound of {as_number(proven)}"
    if claims.get("status") == "optimal" and proven < cost:
        raise CheckFailed(f"the status is 'optimal', but {shown}")
    if (bound := _figure(claims, "lower_bound")) is not None and proven < bound:
        raise CheckFailed(f"the lower bound is given as {as_number(bound)}, but {shown}")
    budget = _figure(claims, "budget") if claims.get("within_budget") is False else None
    if budget is not None and proven <= budget:
        raise CheckFailed(f"no schedule is said to be within {as_number(budget)}, but {shown}")


def _figure(claims: Mapping[str, Any], key: str) -> int | Fraction | None:
    return None if claims.get(key) is None else exact(claims[key], f"result: {key}", COST_DIGITS)


def _proven_cost(
    instance: Instance, costs: list[int | Fraction], proof: object, crew: Crew
) -> int | Fraction:
    """Components share no swaps, so their bounds add up."""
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
        if bound > cost or (cost - bound) % step:
            raise CheckFailed("the proof's bound is above the cost, or between two possible costs")
        if bound >= step:  # or else nothing cheaper is a possible cost
            check_component(puzzle, entry, bound - step, crew)
        proven += bound
    return proven * parts.unit


def cost_step(puzzle: Puzzle) -> int:
    """Any two schedules' costs differ by a multiple of this."""
    unit, side = math.gcd(*puzzle.weights), puzzle.distances_from([0])
    if not puzzle.is_even:  # on a tree, each colour's steps over each edge have a fixed parity
        return unit * math.gcd(*puzzle.costs) * (1 + (puzzle.has_equal_weights or puzzle.is_tree))
    if puzzle.is_plain:
        return 4 * unit  # two swaps: the permutation fixes the parity of their number
    is_bipartite = all(side[u] != side[v] for u, v in puzzle.edges)
    return 2 * unit if puzzle.is_uniform or is_bipartite else unit


def check_component(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew = ALONE) -> None:
    """Raise unless `entry` shows that no schedule costs at most `budget`."""
    kind = entry.get("kind")
    if not puzzle.is_even and (kind not in _UNEVEN_KINDS or "heavy" in entry):
        raise CheckFailed(f"this proof of kind {quoted(kind)} needs edges of equal cost")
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
