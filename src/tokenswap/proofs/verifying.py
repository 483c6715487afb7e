"""`verify`: replay a result, and check its proof if there is one."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from tokenswap.problem.errors import InputError, quoted
from tokenswap.problem.instance import Instance, success_probability, with_fixed
from tokenswap.problem.numbers import COST_DIGITS, Number, as_number, exact, for_json
from tokenswap.problem.options import (
    TWO_STEP_OBJECTIVES,
    available_cores,
    checked_max_depth,
    checked_objective,
    checked_workers,
)
from tokenswap.problem.replay import CheckFailed, depth_of, replay_by_vertex, require_layers
from tokenswap.problem.result import Result
from tokenswap.proofs.components import proven_cost, proven_depth, proven_depth_at_cost
from tokenswap.proofs.crew import ALONE, Crew

HAPPY_LEAVES_FIXED = "happy leaves fixed"


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """`valid` covers the schedule, its stated cost, and the proof if one was given."""

    valid: bool  # which is also its truth value
    cost: Number | None  # of the schedule if it reaches the target; its depth, if that was the aim
    proven_optimal: bool = False  # whether the proof shows that nothing is better
    reason: str | None = None  # why it is not valid, or under which restriction it is proved
    proven_lower_bound: Number | None = None  # what the proof shows, if one was given and holds
    proven_depth_lower_bound: int | None = None  # the same, with an objective of two steps
    max_depth: int | None = None  # what is proved of the cost holds within so many layers

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        cost = None if self.cost is None else for_json(self.cost)
        facts = {"valid": self.valid, "cost": cost, "proven_optimal": self.proven_optimal}
        if self.proven_lower_bound is not None:
            facts["proven_lower_bound"] = for_json(self.proven_lower_bound)
        more = {key: vars(self)[key] for key in ("proven_depth_lower_bound", "max_depth", "reason")}
        return facts | {key: value for key, value in more.items() if value is not None}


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
    So they are with a `max_depth`, or an objective of two steps, whose proof covers both.

    Without a proof the lower bound is not checked, beyond agreeing with the cost and status.
    With one, a result that claims more than `proven_lower_bound` is not valid. A proof is checked
    on `workers` cores, by default all, and `on_progress` hears how far it is.
    """
    crew = Crew(checked_workers(workers) or available_cores(), on_progress or ALONE.report)
    claims = result.to_dict() if isinstance(result, Result) else result
    if isinstance(claims, Mapping) and _is_refusal(claims):
        own = {key: value for key, value in claims["shallowest"].items() if key != "shallowest"}
        verdict = verify(instance, own, proof, workers=workers, on_progress=on_progress)
        return _refusal_verdict(claims, verdict)
    if isinstance(claims, Mapping) and "swaps" not in claims and "layers" in claims:
        with contextlib.suppress(TypeError):
            swaps = [swap for layer in claims["layers"] for swap in layer]
            claims = {"objective": "depth", **claims, "swaps": swaps}
    if not isinstance(claims, Mapping) or not isinstance(claims.get("swaps"), list | tuple):
        raise InputError("result: expected an object with a list of 'swaps'")
    instance, restriction = restricted(instance, claims)
    objective = checked_objective(claims.get("objective", "cost"))
    is_depth, most = objective == "depth", checked_max_depth(claims.get("max_depth"))
    cost = bound = layers = None
    try:
        costs, depth = replay_by_vertex(instance, claims["swaps"]), 0
        if objective != "cost" or most is not None:
            _check_depth_claims(claims, depth := _checked_depth(instance, claims))
        cost = as_number(total := depth if is_depth else sum(costs))
        _check_claims(claims, total)
        _check_side_claims(instance, claims, objective)
        if proof is None:
            return Verdict(valid=True, cost=cost)
        if is_depth:
            proven: int | Fraction = proven_depth(instance, depth, proof, crew)
        else:
            most = depth if objective == "depth-then-cost" else most
            proven = proven_cost(instance, costs, proof, crew, most)
        if restriction is None:
            bound = as_number(proven)
        _require_proven(claims, proven, total)
        if objective in TWO_STEP_OBJECTIVES:
            layers = _second_step(instance, claims, costs, depth, proof, crew)
    except CheckFailed as failure:
        return Verdict(valid=False, cost=cost, reason=str(failure), proven_lower_bound=bound)
    is_optimal = proven == total and layers in (None, depth)
    if bound is None:
        what = "optimal" if is_optimal else f"the bound {as_number(proven)} holds"
        most = None if is_depth else most
        reason = f"{what} only with {restriction}" + f" and within {most} layers" * (
            most is not None
        )
        return Verdict(valid=True, cost=cost, reason=reason, max_depth=most)
    return Verdict(
        valid=True, cost=cost, proven_optimal=is_optimal, proven_lower_bound=bound,
        proven_depth_lower_bound=layers, max_depth=None if is_depth else most,
    )  # fmt: skip


def restricted(instance: Instance, claims: Mapping[str, Any]) -> tuple[Instance, str | None]:
    """The instance that a result speaks of, and in words how it differs."""
    words = None
    if claims.get("restriction") == HAPPY_LEAVES_FIXED:
        instance, words = instance.with_happy_leaves_fixed(), HAPPY_LEAVES_FIXED
    if claims.get("fixed"):
        instance, words = with_fixed(instance, claims["fixed"])[0], words or "vertices fixed"
    return instance, words


def _is_refusal(claims: Mapping[str, Any]) -> bool:
    """Whether it says "no schedule within `max_depth`", and so has no schedule of its own."""
    is_bare = claims.keys().isdisjoint({"swaps", "layers", "cost", "lower_bound"})
    is_without = claims.get("status") in ("infeasible", "undecided")
    return is_bare and is_without and isinstance(claims.get("shallowest"), Mapping)


def _check_side_claims(instance: Instance, claims: Mapping[str, Any], objective: str) -> None:
    if claims.get("depth_lower_bound") is not None and objective not in TWO_STEP_OBJECTIVES:
        raise CheckFailed("the depth's lower bound needs an objective of two steps")
    if (claimed := claims.get("success_probability")) is None:
        return
    if (chance := success_probability(instance, claims["swaps"])) is None:
        raise CheckFailed("a probability of success is given, but the instance has no error rates")
    if not isinstance(claimed, int | float) or not math.isclose(claimed, chance):
        raise CheckFailed(f"no swap fails with probability {chance:.4g}, not {quoted(claimed)}")


def _refusal_verdict(claims: Mapping[str, Any], verdict: Verdict) -> Verdict:
    """For "no schedule within `max_depth`", given the verdict on its shallowest schedule."""
    most, proven = checked_max_depth(claims.get("max_depth")) or 0, verdict.proven_lower_bound
    shallowest = claims["shallowest"]
    if shallowest.get("objective") != "depth":
        raise InputError("result: 'shallowest' is not a result for the objective depth")
    bound = _figure(shallowest, "lower_bound") or 0 if proven is None else proven
    claimed = (most + 1) * (claims.get("status") == "infeasible")
    claimed = max(claimed, checked_max_depth(claims.get("depth_lower_bound")) or 0)
    if verdict and bound < claimed:
        reason = f"it claims a depth of {claimed} or more, but shows only {bound}"
        return replace(verdict, valid=False, proven_optimal=False, reason=reason)
    return verdict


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


def _second_step(
    instance: Instance, claims: Mapping[str, Any], costs: list[int | Fraction], depth: int,
    proof: Mapping[str, Any], crew: Crew,
) -> int:  # fmt: skip
    """The depth that the proof shows: of all schedules, or of those that cost no more."""
    proven = proven_depth(instance, depth, proof["depth"], crew) if "depth" in proof else 0
    if "shallower" in proof and claims["objective"] == "cost-then-depth":
        proven = max(proven, proven_depth_at_cost(instance, costs, proof["shallower"], crew))
    shown = f"the proof shows only a depth of {proven}"
    if claims.get("status") == "optimal" and proven < depth:
        raise CheckFailed(f"the status is 'optimal', but {shown}")
    if (bound := _figure(claims, "depth_lower_bound")) is not None and proven < bound:
        raise CheckFailed(f"the depth's lower bound is given as {as_number(bound)}, but {shown}")
    return proven


def _check_depth_claims(claims: Mapping[str, Any], depth: int) -> None:
    if (most := checked_max_depth(claims.get("max_depth"))) is not None and depth > most:
        raise CheckFailed(f"the swaps have depth {depth}, past the 'max_depth' of {most}")
    bound = _figure(claims, "depth_lower_bound")
    if bound is not None and (
        bound > depth or (claims.get("status") == "optimal" and bound < depth)
    ):
        raise CheckFailed(f"the depth's lower bound does not agree with the depth of {depth}")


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
