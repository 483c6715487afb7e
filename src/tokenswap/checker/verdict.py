"""The verdict on a claim, and the one sentence that the command, the service and the page show."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tokenswap.checker.claim import Claim, Figure
from tokenswap.problem.errors import counted, listed
from tokenswap.problem.instance import json_name
from tokenswap.problem.numbers import Number, as_number, for_json
from tokenswap.problem.result import HAPPY_LEAVES_FIXED, VERTICES_FIXED

# These keys tell of the run that made a result. They claim nothing, so the sentence omits them.
_NOTES = ("method", "seconds", "stopped", "closed_by", "history", "file", "message")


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
    sentence: str = field(default="", compare=False)  # all of the verdict, in words
    objective: str = field(default="cost", compare=False)  # that the result was checked for
    fixed: tuple[Hashable, ...] = field(default=(), compare=False)  # vertices that may not move
    unchecked: tuple[str, ...] = field(default=(), compare=False)  # the result's other keys
    rests_on: Mapping[str, list[str]] = field(  # the `kinds` of proof, and their `lemmas`
        default_factory=lambda: {"kinds": [], "lemmas": []}, compare=False
    )

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        bound = self.proven_lower_bound
        optional = {
            "proven_lower_bound": None if bound is None else for_json(bound),
            "proven_depth_lower_bound": self.proven_depth_lower_bound,
            "max_depth": self.max_depth,
            "reason": self.reason,
            "objective": None if self.objective == "cost" else self.objective,
            "fixed": [*map(json_name, self.fixed)] or None,
        }
        return {
            "valid": self.valid,
            "cost": None if self.cost is None else for_json(self.cost),
            "proven_optimal": self.proven_optimal,
            **{key: value for key, value in optional.items() if value is not None},
            "sentence": self.sentence,
            "unchecked": list(self.unchecked),
            "rests_on": dict(self.rests_on),
        }


@dataclass
class Findings:
    """What has been replayed and proved. The bounds are among the schedules that count."""

    figure: Figure | None = None  # the schedule's cost, or its depth if that is the objective
    depth: int = 0
    bound: Figure | None = None  # on that figure
    max_depth: int | None = None  # within which the bound on a cost holds
    depth_bound: int | None = None  # with an objective of two steps
    unchecked: list[str] = field(default_factory=list)


def refusal(reason: str, claim: Claim | None, found: Findings) -> Verdict:
    is_free = claim is not None and not _restriction(claim)
    return Verdict(
        valid=False,
        cost=_number(found.figure),
        reason=reason,
        proven_lower_bound=_number(found.bound) if is_free else None,
        max_depth=None if found.bound is None else found.max_depth,
        sentence=f"invalid: {reason}",
        objective="cost" if claim is None else claim.objective,
    )


def acceptance(claim: Claim, found: Findings, kinds: list[str], lemmas: list[str]) -> Verdict:
    """With fixed vertices, the fields that would speak of all schedules stay empty."""
    is_optimal = found.bound == found.figure and found.depth_bound in (None, found.depth)
    is_free, unchecked = not _restriction(claim), (*found.unchecked, *claim.unread)
    aim = "depth" if claim.objective == "depth" else "cost"
    parts = [
        f"valid: {aim} {_number(found.figure)}, {_bound(claim, found, is_optimal, names=True)}"
    ]
    parts += _consequences(claim, found)
    inner = "shallowest." * bool(claim.no_schedule)
    said = (f"{inner}status", f"{inner}lower_bound") if found.bound is None else ()
    quiet = {*said, *_NOTES, *(inner + key for key in (*_NOTES, "unchecked_lower_bound"))}
    if named := [key for key in unchecked if key not in quiet]:
        parts.append(f"not checked: {listed(named)}")
    return Verdict(
        valid=True,
        cost=_number(found.figure),
        proven_optimal=is_optimal and is_free,
        reason=None if is_free or found.bound is None else _bound(claim, found, is_optimal),
        proven_lower_bound=_number(found.bound) if is_free else None,
        proven_depth_lower_bound=found.depth_bound if is_free else None,
        max_depth=found.max_depth,
        sentence="; ".join(parts),
        objective=claim.objective,
        fixed=claim.fixed,
        unchecked=unchecked,
        rests_on={"kinds": list(dict.fromkeys(kinds)), "lemmas": lemmas},
    )


def _restriction(claim: Claim, names: bool = False) -> str:
    fixed = VERTICES_FIXED + f" ({listed(claim.fixed)})" * names
    return " and ".join(
        [HAPPY_LEAVES_FIXED] * claim.fixes_happy_leaves + [fixed] * bool(claim.fixed)
    )


def _bound(claim: Claim, found: Findings, is_optimal: bool, names: bool = False) -> str:
    if (bound := _number(found.bound)) is None:
        return "optimality not checked"
    within = "" if found.max_depth is None else f" within {counted(found.max_depth, 'layer')}"
    if restriction := _restriction(claim, names):
        what = "optimal" if is_optimal else f"the bound {bound} holds"
        return f"{what} only with {restriction}{within and ' and'}{within}"
    return ("proved optimal" if is_optimal else f"lower bound {bound} proved") + within


def _consequences(claim: Claim, found: Findings) -> list[str]:
    """What else the proof shows, under the same fixed vertices."""
    said, stated = [], claim.no_schedule
    if found.depth_bound is not None:
        at_cost = " at this cost" * (claim.objective == "cost-then-depth")
        said.append(f"{counted(found.depth_bound, 'layer')} proved necessary{at_cost}")
    if stated and stated.max_depth is not None and (found.bound or 0) > stated.max_depth:
        said.append(f"no schedule has at most {counted(stated.max_depth, 'layer')}")
    return ["with those fixed, " * bool(_restriction(claim)) + each for each in said]


def _number(figure: Figure | None) -> Number | None:
    return None if figure is None else as_number(figure)
