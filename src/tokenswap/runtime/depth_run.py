"""A `Run` whose cost is the depth: the number of layers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from tokenswap.problem.layers import layers_of
from tokenswap.problem.puzzle import Played
from tokenswap.runtime.run import Run


class DepthRun(Run):
    """Of two schedules of one depth it keeps the cheaper."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.step = 1
        self.floor: Callable[[], int] = lambda: 0  # a depth that some other component needs

    def rank(self, played: Played) -> tuple[int, int]:
        return len(layers_of(played.useful)), played.cost

    def finished(self) -> bool:
        return self.cost <= self.floor() or super().finished()
