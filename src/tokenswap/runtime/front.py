"""What `pareto` returns."""

from __future__ import annotations

import importlib
from dataclasses import dataclass, field
from typing import Any

from tokenswap.problem.numbers import Number, for_json
from tokenswap.problem.result import Result

_POINT_KEYS = ("depth", "cost", "lower_bound", "success_probability", "swaps")


@dataclass(frozen=True, kw_only=True)
class Front:
    """The schedules that no other beats in both cost and depth, as far as they are known."""

    front: tuple[Result, ...]  # by rising depth and falling cost, each with its `max_depth`
    complete: bool  # whether it is proved that no point is missing, or could be better
    lower_bound: Number  # on the cost, at any depth
    depth_lower_bound: int  # at any cost
    seconds: float = field(default=0.0, compare=False)  # that the solve took
    stopped: str | None = None  # why it is not complete, if a limit is why

    def _repr_svg_(self) -> str:
        draw = importlib.import_module("tokenswap").draw
        return str(draw(self.front[0].instance, self).decode())

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        points = (result.to_dict() for result in self.front)
        return {
            "front": [{key: own[key] for key in _POINT_KEYS if key in own} for own in points],
            "complete": self.complete,
            "lower_bound": for_json(self.lower_bound),
            "depth_lower_bound": self.depth_lower_bound,
            "seconds": round(self.seconds, 3),
        } | ({"stopped": self.stopped} if self.stopped else {})
