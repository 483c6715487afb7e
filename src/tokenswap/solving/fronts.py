"""One solve for the least cost at every depth."""

from __future__ import annotations

import math
from collections.abc import Callable

from tokenswap.engines.depth import capped_stages as capped
from tokenswap.engines.depth.tradeoff import Tradeoff
from tokenswap.engines.depth.tuning import BOUND_SHARE, TRADEOFF_FIRST_SHARE
from tokenswap.problem.numbers import as_number
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.front import Front
from tokenswap.runtime.stage import Request, Stage
from tokenswap.solving.two_figures import TwoFigures, figures

_FURTHER_SHARES = (0.6, 1)  # for each open step of a front, in later rounds


class FrontSolve(TwoFigures):
    def finish(self) -> None:
        """Solve the two ends of the front, and then the depths between, from the deepest."""
        with self.effort():
            self._bound_ends(BOUND_SHARE)
            with self.share(TRADEOFF_FIRST_SHARE):
                self._descend(capped.annealing)
            self._descend(capped.stages)
            # Depths that were settled early have left their time to what is still open.
            for share in _FURTHER_SHARES:
                if math.isinf(self.limits.deadline) or self.limits.expired() or self._is_complete():
                    break
                self._bound_ends(share)
                self._descend(capped.stages, share)

    def _bound_ends(self, share: float) -> None:
        if self.shallowest.bound < self.least_depth:
            with self.share(share):
                self.shallowest.finish()
        if self.is_open(None):
            with self.share(share):
                self.find_least_cost()
        self.flatten_cheapest()

    def _descend(
        self, stages: Callable[[Tradeoff, CappedRun, Request], list[Stage]], least_share: float = 0
    ) -> None:
        depth = figures(self.points_within(None))[1]
        while (depth := figures(self.points_within(depth))[1] - 1) >= self.least_depth:
            with self.share(max(least_share, 1 / (1 + depth - self.least_depth))):
                self.settle(depth, stages)
            if self.limits.expired():
                break

    def _depths(self) -> list[int]:
        for known in self._known:
            known.collect()
        depths = {point.depth for known in self._known for point in known.points}
        return sorted(depth for depth in depths if depth >= self.least_depth) or [0]

    def _is_complete(self) -> bool:
        """Whether each point is proved the cheapest up to the next one's depth."""
        ends = [*(depth - 1 for depth in self._depths()[1:]), None]
        return self.shallowest.bound == self.least_depth and not any(map(self.is_open, ends))

    def front(self) -> Front:
        is_complete = self._is_complete()
        return Front(
            front=tuple(map(self.result_within, self._depths())),
            complete=is_complete,
            lower_bound=as_number(self.bound_within(None) * self.unit),
            depth_lower_bound=self.shallowest.bound,
            seconds=self.limits.real_seconds(),
            stopped=None if is_complete else self.limits.stopped,
        )
