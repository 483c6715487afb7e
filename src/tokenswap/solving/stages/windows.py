"""Large trees with few colours."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages import exact, routing
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import TRADING


def applies(features: Features, request: Request) -> bool:
    is_large = features.size >= max(AUTO.window_vertices, AUTO.window_tokens * features.colours)
    is_bushy = AUTO.vertices_per_leaf * features.leaves >= features.size
    if not is_bushy and exact.suits_search(features, request):
        return False
    return is_large and features.suits_windows and features.first_swaps <= AUTO.most_traded_swaps


def stages(features: Features, request: Request) -> list[Stage]:
    seconds = min(AUTO.trades_per_vertex * features.size, AUTO.most_trades)
    trades = Stage(
        f"annealing by trades for up to {seconds:.2g} s",
        partial(_trade, seconds),
        kernels=TRADING,
        guest=exact.clock_model(features),
    )
    opening = routing.opening(features, request, is_needed=True)
    if exact.suits_search(features, request):
        return [*opening, replace(trades, most_seconds=AUTO.before_search), exact.search(features)]
    if math.isinf(request.seconds):
        return [*opening, replace(trades, most_seconds=AUTO.windows_effort)]
    return [*opening, trades, Stage("annealing by trades", partial(_trade, math.inf))]


def _trade(seconds: float, run: Run) -> None:
    from tokenswap.heuristics.trading import Trader

    Trader(run).improve(min(seconds, run.limits.seconds_left()))
