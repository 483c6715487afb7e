"""What a solve returns."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal

from tokenswap.problem.errors import InputError, counted, named_vertices
from tokenswap.problem.instance import Instance, json_name, notebook_picture, success_probability
from tokenswap.problem.layers import layers_of
from tokenswap.problem.numbers import Number, for_json

HAPPY_LEAVES_FIXED, VERTICES_FIXED = "happy leaves fixed", "vertices fixed"  # as a `restriction`
BlockMoves = tuple[tuple[Hashable, Hashable, int], ...]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A replayed schedule and a proven lower bound. Costs are `int` or `Decimal`, and exact."""

    cost: Number  # of the schedule
    lower_bound: Number  # no schedule costs less
    swaps: tuple[tuple[Hashable, Hashable], ...] | None = field(repr=False)  # None if cost_only
    block_moves: BlockMoves | None = field(default=None, repr=False)  # if the swaps are too many
    method: str  # what ran
    seconds: float = field(default=0.0, compare=False)  # that the solve took
    stopped: str | None = None  # why the search ended short of a proof, if a limit ended it
    closed_by: str | None = field(default=None, compare=False)  # what proved it optimal
    unchecked_lower_bound: Number | None = None  # with `prove_bound`, a higher one without proof
    budget: Number | None = None  # the one that was asked about
    objective: str = "cost"  # with "depth", `cost` and `lower_bound` count layers
    depth_lower_bound: int | None = None  # with an objective of two steps
    max_depth: int | None = None  # the bounds are among schedules of at most so many layers
    fixed: tuple[Hashable, ...] = ()  # the bounds are among schedules that keep these still
    proof: dict[str, Any] | None = field(default=None, repr=False, compare=False)  # for `verify`
    instance: Instance | None = field(default=None, repr=False, compare=False)  # that was solved

    @property
    def status(self) -> Literal["optimal", "feasible"]:
        """An objective of two steps is optimal if both are proved, the second given the first."""
        is_shallowest = self.depth_lower_bound is None or self.depth_lower_bound == self.depth
        return "optimal" if self.lower_bound == self.cost and is_shallowest else "feasible"

    @cached_property
    def layers(self) -> tuple[tuple[tuple[Hashable, Hashable], ...], ...] | None:
        """The swaps, each as early as it can run."""
        return None if self.swaps is None else tuple(map(tuple, layers_of(self.swaps)))

    @property
    def depth(self) -> int | None:
        """The number of `layers`."""
        return None if self.layers is None else len(self.layers)

    @property
    def is_about_depth(self) -> bool:
        """Whether the depth was an aim or a limit."""
        return self.objective != "cost" or self.max_depth is not None

    @cached_property
    def success_probability(self) -> float | None:
        """That no swap fails, if the instance has error rates."""
        if self.instance is None or self.swaps is None:
            return None
        return success_probability(self.instance, self.swaps)

    @property
    def within_budget(self) -> bool | None:
        """Whether some schedule costs at most the budget; None if that is open, or not asked."""
        if self.budget is None or self.lower_bound <= self.budget < self.cost:
            return None
        return self.cost <= self.budget

    def _repr_svg_(self) -> str | None:
        return (
            notebook_picture(self.instance, self if self.swaps else None) if self.instance else None
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON form. A decimal cost is a float unless only a Decimal holds it exactly."""
        data: dict[str, Any] = {
            "status": self.status,
            "cost": for_json(self.cost),
            "lower_bound": for_json(self.lower_bound),
            "swaps": self.swaps and [[json_name(u), json_name(v)] for u, v in self.swaps],
            "method": self.method,
            "seconds": round(self.seconds, 3),
        }
        if self.swaps == ():
            data["swaps"] = []
        if self.block_moves is not None:
            data["block_moves"] = [[json_name(u), json_name(v), k] for u, v, k in self.block_moves]
        if self.layers is not None:
            data["depth"] = self.depth
            if self.is_about_depth:
                named = [[[json_name(u), json_name(v)] for u, v in own] for own in self.layers]
                data["layers"] = named
        if self.success_probability is not None:
            data["success_probability"] = self.success_probability
        if self.objective != "cost":
            data["objective"] = self.objective
        depths = {"depth_lower_bound": self.depth_lower_bound, "max_depth": self.max_depth}
        data |= {key: depth for key, depth in depths.items() if depth is not None}
        data |= _restriction(self.fixed)
        if self.budget is not None:
            data |= {"budget": for_json(self.budget), "within_budget": self.within_budget}
        if self.unchecked_lower_bound is not None:
            data["unchecked_lower_bound"] = for_json(self.unchecked_lower_bound)
        notes = {"stopped": self.stopped, "closed_by": self.closed_by}
        return data | {key: note for key, note in notes.items() if note}


def _restriction(fixed: tuple[Hashable, ...]) -> dict[str, Any]:
    return {"restriction": VERTICES_FIXED, "fixed": [*map(json_name, fixed)]} if fixed else {}


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a solve, as `on_progress` receives it."""

    seconds: float  # since it began
    cost: Number  # of the best schedule so far
    lower_bound: Number  # proved so far
    message: str | None = None  # a note, such as that the kernels are being compiled
    next_bound_seconds: float | None = None  # a rough forecast, where the search has one
    depth: int | None = None  # where both figures count
    depth_lower_bound: int | None = None  # likewise


class NoSchedule(InputError):
    """The `InputError` of a solve that found no schedule within its `max_depth`."""

    max_depth: int  # that was asked for
    is_proved: bool  # whether there is none; otherwise a limit came first
    shallowest: Result  # for the objective "depth", as far as it got

    def __init__(self, max_depth: int, shallowest: Result) -> None:
        super().__init__(max_depth, shallowest)
        self.max_depth, self.shallowest = max_depth, shallowest
        self.is_proved = shallowest.lower_bound > max_depth

    def __str__(self) -> str:
        best, wanted = self.shallowest, f"at most {counted(self.max_depth, 'layer')}"
        if best.fixed:
            wanted += f" with {named_vertices(best.fixed)} fixed"
        if self.is_proved:
            return f"max_depth: no schedule has {wanted}; each needs {best.lower_bound} or more"
        return (
            f"max_depth: undecided whether a schedule has {wanted}; the least depth is between "
            f"{best.lower_bound} and {best.cost} (stopped: {best.stopped or 'too large to go on'})"
        )

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return {
            "status": "infeasible" if self.is_proved else "undecided",
            "max_depth": self.max_depth,
            "depth_lower_bound": self.shallowest.lower_bound,
            **_restriction(self.shallowest.fixed),
            "shallowest": self.shallowest.to_dict(),
        }
