"""Good schedules, where no proof is expected."""

from __future__ import annotations

from dataclasses import replace

from tokenswap.runtime.run import Run
from tokenswap.solving.features import Features
from tokenswap.solving.methods import METHODS
from tokenswap.solving.stage import Request, Stage
from tokenswap.solving.stages import exact, routing
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import TRADING


def stages(features: Features, request: Request) -> list[Stage]:
    return [*routing.opening(features, request, is_needed=True), *trading(features, request)]


def hurried(features: Features, request: Request) -> list[Stage]:
    return [routing.tries(features, request), Stage("annealing by trades", _trade, kernels=TRADING)]


def before_exhaustive(features: Features, _: Request) -> list[Stage]:
    trades = Stage("annealing by trades", _trade, 0.5, AUTO.first_trades, TRADING)
    return [trades, exact.exhaustive_search(features)]


def trading(features: Features, request: Request) -> list[Stage]:
    """And then the search, for its bound, if its LP can get anywhere in the time."""
    effort = routing.effort(request)
    trades = Stage(
        "annealing by trades", _trade, 1, effort, TRADING, guest=exact.clock_model(features)
    )
    is_quick = features.lp_size * AUTO.useful_iterations < min(request.seconds, effort) * 1e9
    if features.search_refusal or features.suits_clock or not is_quick:
        return [trades]
    if not features.is_even and features.colours <= AUTO.most_settled_movers + 1:
        first = replace(trades, share=AUTO.tries_share, most_seconds=AUTO.first_trades)
        return [first, replace(exact.search(features), most_seconds=effort)]  # it is likely to end
    share = AUTO.share_before_search
    return [
        replace(trades, share=share, most_seconds=share * effort),
        replace(exact.search(features), most_seconds=(1 - share) * effort),
    ]


def _trade(run: Run) -> None:
    from tokenswap.heuristics.trading import Trader

    if run.puzzle.size <= AUTO.exact_vertices and (
        why := METHODS["exhaustive"].refusal(run.puzzle)
    ):
        run.announce(f"the search is not attempted, because {why}")
    Trader(run).improve(run.limits.seconds_left())
