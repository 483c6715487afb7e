"""A `Run` whose cost is the depth: the number of layers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Played
from tokenswap.runtime.run import Run


class DepthRun(Run):
    """Of two schedules of one depth it keeps the cheaper."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.step = 1
        # Other components, or a limit on the depth, may make further work pointless.
        self.is_enough: Callable[[], bool] = lambda: False

    def rank(self, played: Played) -> tuple[int, int]:
        return depth_in(played.useful), played.cost

    def needs_nothing(self) -> bool:
        return self.is_enough() or self.is_settled

    def finished(self) -> bool:
        return self.is_enough() or super().finished()
