"""One solve for the least cost at every depth."""

from __future__ import annotations

import time

from tokenswap.problem.numbers import as_number
from tokenswap.runtime.front import Front
from tokenswap.solving.stages import capped
from tokenswap.solving.tuning import TRADEOFF
from tokenswap.solving.two_figures import TwoFigures, figures


class FrontSolve(TwoFigures):
    def finish(self) -> None:
        """The two ends, and then the depths between. A deeper one's bound serves those below."""
        with self.effort():
            with self.share(TRADEOFF.bound_share):
                self.shallowest.finish()
            with self.share(TRADEOFF.bound_share):
                self.find_least_cost()
            self.flatten_cheapest()
            for share, stages in ((TRADEOFF.first_share, capped.annealing), (1, capped.stages)):
                with self.share(share):
                    depth = figures(self.points_within(None))[1]
                    while (depth := figures(self.points_within(depth))[1] - 1) >= self.least_depth:
                        with self.share(1 / (1 + depth - self.least_depth)):
                            self.settle(depth, stages)
                        if self.limits.expired():
                            break

    def front(self) -> Front:
        for known in self._known:
            known.collect()
        depths = {point.depth for known in self._known for point in known.points}
        depths = {depth for depth in depths if depth >= self.least_depth} or {0}
        # Each point has to be the cheapest up to the next one's depth.
        ends = [*(depth - 1 for depth in sorted(depths)[1:]), None]
        is_complete = self.shallowest.bound == self.least_depth and not any(map(self.is_open, ends))
        return Front(
            front=tuple(map(self.result_within, sorted(depths))),
            complete=is_complete,
            lower_bound=as_number(self.bound_within(None) * self.unit),
            depth_lower_bound=self.shallowest.bound,
            seconds=time.monotonic() - self.limits.started,
            stopped=None if is_complete else self.limits.stopped,
        )
