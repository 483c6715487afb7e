"""One solve for the least cost at every depth."""

from __future__ import annotations

import math
import time
from collections.abc import Callable

from tokenswap.problem.numbers import as_number
from tokenswap.runtime.capped_run import CappedRun
from tokenswap.runtime.front import Front
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages import capped
from tokenswap.solving.tradeoff import Tradeoff
from tokenswap.solving.tuning import TRADEOFF
from tokenswap.solving.two_figures import TwoFigures, figures


class FrontSolve(TwoFigures):
    def finish(self) -> None:
        """The two ends, and then the depths between. A deeper one's bound serves those below."""
        with self.effort():
            self._bound_ends(TRADEOFF.bound_share)
            with self.share(TRADEOFF.first_share):
                self._descend(capped.annealing)
            self._descend(capped.stages)
            # Depths that were settled early have left their time to what is still open.
            for share in TRADEOFF.further_shares:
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
        """Each point has to be the cheapest up to the next one's depth."""
        ends = [*(depth - 1 for depth in self._depths()[1:]), None]
        return self.shallowest.bound == self.least_depth and not any(map(self.is_open, ends))

    def front(self) -> Front:
        is_complete = self._is_complete()
        return Front(
            front=tuple(map(self.result_within, self._depths())),
            complete=is_complete,
            lower_bound=as_number(self.bound_within(None) * self.unit),
            depth_lower_bound=self.shallowest.bound,
            seconds=time.monotonic() - self.limits.started,
            stopped=None if is_complete else self.limits.stopped,
        )
