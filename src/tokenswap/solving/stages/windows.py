"""Large trees with few colours."""

from __future__ import annotations

import math
from functools import partial

from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages import exact, routing
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import TRADING


def applies(features: Features, _: Request) -> bool:
    is_large = features.size >= max(AUTO.window_vertices, AUTO.window_tokens * features.colours)
    return is_large and features.suits_windows and features.first_swaps <= AUTO.most_traded_swaps


def stages(features: Features, request: Request) -> list[Stage]:
    is_endless = features.size > AUTO.exact_vertices and math.isinf(request.seconds)
    seconds = min(AUTO.trades_per_vertex * features.size, AUTO.most_trades)
    trades = Stage(
        f"annealing by trades for up to {seconds:.2g} s",
        partial(_trade, seconds),
        most_seconds=AUTO.windows_effort if is_endless else math.inf,
        kernels=TRADING,
        guest=exact.clock_model(features),
    )
    return [*routing.opening(features, request, is_needed=True), trades]


def _trade(seconds: float, run: Run) -> None:
    from tokenswap.heuristics.trading import Trader

    Trader(run).improve(min(seconds, run.limits.seconds_left()))
