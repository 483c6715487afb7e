"""A result, read once into a typed claim. Nothing else in the checker looks at the result."""

from __future__ import annotations

import contextlib
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from tokenswap.problem.errors import InputError
from tokenswap.problem.instance import Instance, with_fixed
from tokenswap.problem.numbers import COST_DIGITS, exact
from tokenswap.problem.options import checked_max_depth, checked_objective
from tokenswap.problem.replay import CheckFailed
from tokenswap.problem.result import HAPPY_LEAVES_FIXED, VERTICES_FIXED

Figure = int | Fraction
_SCHEDULES = {"swaps", "layers", "block_moves"}
_OF_SWAPS = {"depth", "depth_lower_bound", "max_depth", "success_probability"}


@dataclass(frozen=True)
class NoScheduleClaim:
    """What a result says in place of a schedule within its `max_depth`."""

    max_depth: int | None
    is_infeasible: bool  # or else it leaves that undecided
    depth_lower_bound: int | None


@dataclass(frozen=True, kw_only=True)
class Claim:
    """None stands for what the result does not say. For "depth", a cost counts layers."""

    objective: str
    # Which schedules count
    instance: Instance  # without the edges at fixed vertices
    fixes_happy_leaves: bool
    fixed: tuple[Hashable, ...]
    max_depth: int | None
    # The schedule, and what is said of it
    swaps: Sequence[Any]
    block_moves: object  # in place of the swaps
    layers: object
    cost: Figure | None
    depth: object
    success_probability: object
    # What is said of all schedules
    is_optimal: bool
    lower_bound: Figure | None
    depth_lower_bound: Figure | None
    budget: Figure | None
    within_budget: bool | None
    no_schedule: NoScheduleClaim | None = None  # the rest is then about its shallowest schedule
    unread: tuple[str, ...]  # the keys that none of the above stands for


def read_claim(instance: Instance, result: object) -> Claim:
    if not isinstance(result, Mapping):
        raise InputError("result: expected an object with a list of 'swaps'")
    if isinstance(result.get("shallowest"), Mapping) and not _SCHEDULES & set(result):
        return _no_schedule(instance, _stated(result))
    return _schedule(instance, _stated(result))


def _stated(result: Mapping[Any, Any]) -> dict[Any, Any]:
    """A copy. Each key is taken out as it is read, so what is left has not been."""
    return {key: value for key, value in result.items() if value is not None}


def _schedule(instance: Instance, fields: dict[Any, Any]) -> Claim:
    swaps, layers, objective = fields.pop("swaps", None), fields.pop("layers", None), "cost"
    if (block_moves := fields.pop("block_moves", None)) is not None:
        is_about_depth = fields.get("objective", "cost") != "cost" or _OF_SWAPS & set(fields)
        if swaps is not None or layers is not None or is_about_depth:
            raise CheckFailed("beside block moves, it may have no swaps, depth or probability")
        swaps = []
    elif swaps is None and layers is not None:
        with contextlib.suppress(TypeError):
            swaps, objective = [swap for layer in layers for swap in layer], "depth"
    if not isinstance(swaps, list | tuple):
        raise InputError("result: expected an object with a list of 'swaps'")
    objective = checked_objective(fields.pop("objective", objective))
    if fields.get("status") == "infeasible":
        raise CheckFailed("the status is 'infeasible', but it has a schedule")
    if fixes_happy_leaves := _take(fields, "restriction", HAPPY_LEAVES_FIXED) is not None:
        instance = instance.with_happy_leaves_fixed()
    fixed: tuple[Hashable, ...] = ()
    if names := fields.pop("fixed", None):
        instance, fixed = with_fixed(instance, names)
        _take(fields, "restriction", VERTICES_FIXED)
    budget, within_budget = _figure(fields, "budget"), None
    if budget is not None and isinstance(fields.get("within_budget"), bool):
        within_budget = fields.pop("within_budget")
    return Claim(
        objective=objective,
        instance=instance,
        fixes_happy_leaves=fixes_happy_leaves,
        fixed=fixed,
        max_depth=checked_max_depth(fields.pop("max_depth", None)),
        swaps=swaps,
        block_moves=block_moves,
        layers=layers,
        cost=_figure(fields, "cost"),
        depth=fields.pop("depth", None),
        success_probability=fields.pop("success_probability", None),
        is_optimal=_take(fields, "status", "optimal", "feasible") == "optimal",
        lower_bound=_figure(fields, "lower_bound"),
        depth_lower_bound=_figure(fields, "depth_lower_bound"),
        budget=budget,
        within_budget=within_budget,
        unread=tuple(map(str, fields)),
    )


def _no_schedule(instance: Instance, fields: dict[Any, Any]) -> Claim:
    """The JSON form of `NoSchedule`. A restriction may stand beside `shallowest`, or inside it."""
    inner = _stated(fields.pop("shallowest"))
    if inner.get("objective") != "depth":
        raise InputError("result: 'shallowest' is not a result for the objective depth")
    for key in ("restriction", "fixed"):
        if key in fields and inner.setdefault(key, fields[key]) != fields.pop(key):
            raise CheckFailed(f"its '{key}' is not that of its 'shallowest'")
    status = _take(fields, "status", "infeasible", "undecided")
    _take(fields, "objective", "depth")
    if {"status", "cost", "lower_bound"} & set(fields):
        raise CheckFailed("it has the status or the cost of a schedule, but no swaps of its own")
    most, least = (
        checked_max_depth(fields.pop(k, None)) for k in ("max_depth", "depth_lower_bound")
    )
    if most is None and status is not None:
        raise CheckFailed(f"the status is '{status}', but it has no 'max_depth'")
    claim = _schedule(instance, inner)
    unread = (*map(str, fields), *(f"shallowest.{key}" for key in claim.unread))
    no_schedule = NoScheduleClaim(most, status == "infeasible", least)
    return replace(claim, no_schedule=no_schedule, unread=unread)


def _take(fields: dict[Any, Any], key: str, *words: str) -> str | None:
    """Any other value stays unread."""
    return str(fields.pop(key)) if fields.get(key) in words else None


def _figure(fields: dict[Any, Any], key: str) -> Figure | None:
    return exact(fields.pop(key), f"result: {key}", COST_DIGITS) if key in fields else None
