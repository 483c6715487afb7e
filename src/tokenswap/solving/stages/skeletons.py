"""Trees with a few far heavier tokens."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages import exact, routing, trading
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import SEARCH


def applies(features: Features, _: Request) -> bool:
    is_few = features.light_limit is not None and features.heavy_steps <= AUTO.most_heavy_steps
    return is_few and (features.lp_size <= AUTO.exact_lp or features.is_coloured)


def stages(features: Features, request: Request) -> list[Stage]:
    def otherwise(seconds: float) -> list[Stage]:
        if exact.suits_search(features, own := replace(request, seconds=seconds)):
            return [exact.search(features)]
        return trading.trading(features, own)

    first = AUTO.before_skeletons if features.is_coloured else AUTO.before_skeletons_with_cuts
    is_endless = features.size > AUTO.exact_vertices and math.isinf(request.seconds)
    return [
        *routing.opening(features, request),
        replace(otherwise(min(first, request.seconds))[-1], most_seconds=first, kernels=SEARCH),
        Stage(
            "the skeletons of the epoch model",
            partial(_solve, features.light_limit or 0),
            most_seconds=AUTO.skeleton_effort if is_endless else math.inf,
            method="epochs",
        ),
        *otherwise(request.seconds),
    ]


def _solve(threshold: int, run: Run) -> None:
    from tokenswap.search.skeletons.route import solve_by_skeletons

    solve_by_skeletons(run, threshold)
