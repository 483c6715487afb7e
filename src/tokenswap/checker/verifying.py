"""`verify`: replay a result's schedule, check its proof, and hold its claims to what those show."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from decimal import Decimal
from typing import Any

from tokenswap.checker.allowance import Allowance
from tokenswap.checker.claim import Claim, Figure, read_claim
from tokenswap.checker.components import Costs, proven_cost, proven_depth, proven_depth_at_cost
from tokenswap.checker.context import Context
from tokenswap.checker.verdict import Findings, Verdict, acceptance, refusal
from tokenswap.problem.block_moves import block_cost
from tokenswap.problem.errors import quoted
from tokenswap.problem.instance import Instance, parts_of, success_probability
from tokenswap.problem.numbers import as_number
from tokenswap.problem.options import (
    TWO_STEP_OBJECTIVES,
    available_cores,
    checked_bytes,
    checked_workers,
)
from tokenswap.problem.replay import CheckFailed, replayed, require_layers
from tokenswap.problem.result import Result

_LEAST_DIGITS, _MOST_DIGITS = 3, 9  # to which a probability is compared


def verify(
    instance: Instance,
    result: Result | Mapping[str, Any],
    proof: Mapping[str, Any] | None = None,
    *,
    workers: int | None = None,
    on_progress: Callable[[str], None] | None = None,
    memory_limit: int | str | None = None,
) -> Verdict:
    """Check a `Result`, or its JSON form, which needs only `swaps` or `block_moves`.

    If its `objective` is "depth", the cost is the number of its `layers`, which are checked too.
    With an objective of two steps, the proof covers both figures.

    Without a proof the lower bound is not checked, beyond agreeing with the cost and status.
    With one, a result that claims more than `proven_lower_bound` is not valid. A proof is checked
    on `workers` cores, by default all, and `on_progress` hears how far it is. A `memory_limit`
    (bytes, or text such as "8G") replaces the allowance that follows from the size of the input.
    """
    context = Context(checked_workers(workers) or available_cores(), on_progress or Context.report)
    return judge(instance, result, proof, context, checked_bytes(memory_limit))


def judge(
    instance: Instance, result: object, proof: Any, context: Context, memory_limit: int | None
) -> Verdict:
    puzzle, claim, found = parts_of(instance).puzzle, None, Findings()
    try:
        claim = read_claim(instance, result.to_dict() if isinstance(result, Result) else result)
        costs = _replay(claim, found)
        if proof is not None:
            with Allowance(puzzle, memory_limit).in_force():
                _prove(claim, costs, proof, context, found)
        _hold_to_bounds(claim, found)
    except CheckFailed as failure:
        return refusal(str(failure), claim, found)
    return acceptance(claim, found, context.kinds, context.lemmas)


def _replay(claim: Claim, found: Findings) -> Costs:
    """Raise if anything that is claimed is false of the schedule, or contradicted by it."""
    if claim.block_moves is not None:
        found.figure = block_cost(claim.instance, claim.block_moves)
        _require_figure(claim, found.figure)
        return [found.figure, *[0] * (parts_of(claim.instance).puzzle.size - 1)]  # one component
    costs, depth = replayed(claim.instance, claim.swaps)
    if claim.layers is not None:
        depth = require_layers(claim.instance, claim.layers, claim.swaps)
    if claim.depth not in (None, depth):
        if claim.objective != "cost" or claim.max_depth is not None:
            raise CheckFailed(f"the swaps have depth {depth}, not {quoted(claim.depth)}")
        found.unchecked.append("depth")  # it is no aim or limit, and may mean something else
    if claim.max_depth is not None and depth > claim.max_depth:
        raise CheckFailed(
            f"the swaps have depth {depth}, past the 'max_depth' of {claim.max_depth}"
        )
    least = claim.depth_lower_bound
    if least is not None and (least > depth or (claim.is_optimal and least < depth)):
        raise CheckFailed(f"the depth's lower bound does not agree with the depth of {depth}")
    found.depth, found.figure = (
        depth,
        (figure := depth if claim.objective == "depth" else sum(costs)),
    )
    _require_figure(claim, figure)
    if claim.success_probability is not None:
        _require_probability(claim)
    most = claim.no_schedule.max_depth if claim.no_schedule else None
    if most is not None and depth <= most:
        raise CheckFailed(f"its shallowest schedule is within {most} layers")
    return costs


def _require_figure(claim: Claim, figure: Figure) -> None:
    if claim.cost is not None and claim.cost != figure:
        raise CheckFailed(f"the swaps cost {as_number(figure)}, not {as_number(claim.cost)}")
    if claim.budget is not None and claim.within_budget not in (None, figure <= claim.budget):
        are = "are not" if claim.within_budget else "are"
        raise CheckFailed(f"the swaps {are} within the budget of {as_number(claim.budget)}")
    if claim.lower_bound is not None and claim.lower_bound > figure:
        raise CheckFailed(f"the lower bound {as_number(claim.lower_bound)} is above the cost")
    if claim.is_optimal and claim.lower_bound not in (None, figure):
        raise CheckFailed("the status is 'optimal', but the lower bound is below the cost")


def _require_probability(claim: Claim) -> None:
    """It may be rounded, to three significant digits or more."""
    if (true := success_probability(claim.instance, claim.swaps)) is None:
        raise CheckFailed("it has a 'success_probability', but the instance has no error rates")
    with contextlib.suppress(ArithmeticError, ValueError):
        stated = Decimal(str(claim.success_probability))
        digits = min(max(len(stated.as_tuple().digits), _LEAST_DIGITS), _MOST_DIGITS)
        first = min(stated.adjusted(), Decimal(true).adjusted())
        if abs(stated - Decimal(true)) <= Decimal(5).scaleb(first - digits):
            return
    given = quoted(claim.success_probability)
    raise CheckFailed(f"no swap fails with probability {true}, not {given}")


def _prove(claim: Claim, costs: Costs, proof: Any, context: Context, found: Findings) -> None:
    instance, depth = claim.instance, found.depth
    if claim.objective == "depth":
        found.bound = proven_depth(instance, depth, proof, context)
        return
    found.max_depth = depth if claim.objective == "depth-then-cost" else claim.max_depth
    found.bound = proven_cost(instance, costs, proof, replace(context, max_depth=found.max_depth))
    if claim.objective in TWO_STEP_OBJECTIVES:
        found.depth_bound = 0
        if "depth" in proof:
            inner = replace(context, step="depth")
            found.depth_bound = proven_depth(instance, depth, proof["depth"], inner)
        if "shallower" in proof and claim.objective == "cost-then-depth":
            inner = replace(context, step="shallower")
            at_cost = proven_depth_at_cost(instance, costs, proof["shallower"], inner)
            found.depth_bound = max(found.depth_bound, at_cost)


def _hold_to_bounds(claim: Claim, found: Findings) -> None:
    """What is claimed of all schedules must follow from the proof, or is listed as unchecked."""
    if found.bound is None:
        _require_depth(claim, found.depth if claim.lower_bound is None else claim.lower_bound)
        found.unchecked += _claims_that_need_a_proof(claim)
        return
    bound, shown = found.bound, f"the proof shows only a lower bound of {as_number(found.bound)}"
    if claim.is_optimal and bound != found.figure:
        raise CheckFailed(f"the status is 'optimal', but {shown}")
    if (least := claim.lower_bound) is not None and bound < least:
        raise CheckFailed(f"the lower bound is given as {as_number(least)}, but {shown}")
    if (budget := claim.budget) is not None and claim.within_budget is False and bound <= budget:
        raise CheckFailed(f"no schedule is said to be within {as_number(budget)}, but {shown}")
    _require_depth(claim, bound)
    if (layers := bound if claim.objective == "depth" else found.depth_bound) is None:
        found.unchecked += ["depth_lower_bound"] * (claim.depth_lower_bound is not None)
        return
    shown = f"the proof shows only a depth of {layers}"
    if claim.is_optimal and layers < found.depth:
        raise CheckFailed(f"the status is 'optimal', but {shown}")
    if (least := claim.depth_lower_bound) is not None and layers < least:
        raise CheckFailed(f"the depth's lower bound is given as {as_number(least)}, but {shown}")


def _claims_that_need_a_proof(claim: Claim) -> list[str]:
    is_made = {
        "status": claim.is_optimal,
        "lower_bound": claim.lower_bound is not None,
        "depth_lower_bound": claim.depth_lower_bound is not None,
        "within_budget": claim.within_budget is False,
    }
    if (stated := claim.no_schedule) is not None:
        is_made = {f"shallowest.{key}": value for key, value in is_made.items()}
        is_made["status"] = stated.is_infeasible
        is_made["depth_lower_bound"] = stated.depth_lower_bound is not None
    return [key for key, value in is_made.items() if value]


def _require_depth(claim: Claim, bound: Figure) -> None:
    """Of a result that has no schedule within its limit."""
    if (stated := claim.no_schedule) is None:
        return
    needed = 1 + (stated.max_depth or 0) if stated.is_infeasible else 0
    if bound < (needed := max(needed, stated.depth_lower_bound or 0)):
        raise CheckFailed(f"it claims a depth of {needed} or more, but shows only {bound}")
