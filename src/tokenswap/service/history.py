"""A solve's cost and bound over time, in few enough points to send with every report."""

from __future__ import annotations

from typing import Any

from tokenswap.problem.result import Progress

_MOST_POINTS = 120


class History:
    def __init__(self) -> None:
        self.points: list[list[Any]] = []  # seconds, cost and bound

    def add(self, now: Progress) -> None:
        points = self.points
        if not points or points[-1][1:] != [now.cost, now.lower_bound]:
            points.append([round(now.seconds, 3), now.cost, now.lower_bound])
        if len(points) > _MOST_POINTS:
            self.points = [*points[:-1:2], points[-1]]
