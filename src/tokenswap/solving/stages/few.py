"""A few tokens on a large graph."""

from __future__ import annotations

import math
from dataclasses import replace

from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages import exact, routing
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import TRADING


def applies(features: Features, _: Request) -> bool:
    if features.movers is None or features.is_tiny or features.light_limit is not None:
        return False
    return AUTO.vertices_per_mover * features.movers <= features.size


def stages(features: Features, request: Request) -> list[Stage]:
    """A gap that the walks leave is for the search where that fits, and otherwise for annealing."""
    can_search = exact.suits_search(features, request)
    share = AUTO.walks_share_before_search if can_search else AUTO.walks_share
    seconds = AUTO.walks_effort if math.isinf(request.seconds) else math.inf
    walks = Stage("the movers' bounds and the walk model", _solve, share, seconds, TRADING, "walks")
    first = routing.opening(features, request) * ((features.movers or 0) > AUTO.most_settled_movers)
    if can_search:
        return [*first, walks, exact.search(features)]
    rest = Stage("annealing near the movers' ways", _anneal, 1, routing.effort(request))
    return [*first, walks, replace(rest, guest=exact.clock_model(features))]


def _solve(run: Run) -> None:
    from tokenswap.search.few.route import solve_few

    solve_few(run)


def _anneal(run: Run) -> None:
    from tokenswap.search.few.route import keep_annealing

    keep_annealing(run)
