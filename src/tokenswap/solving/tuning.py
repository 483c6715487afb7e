"""Where `auto` changes its route, and how it shares out the time."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class AutoTuning:
    """For the cheapest schedule."""

    exact_vertices: int = 64  # beyond, the search is unlikely to end, and starves the schedule
    exact_lp: int = 6_000_000  # constraints, likewise
    most_arrangements: int = 500_000_000  # for exhaustive search, where swaps are free
    first_trades: float = 0.2  # seconds before that, so that a limit finds a good schedule
    small_lp: int = 50_000  # worth a search however short the time
    useful_iterations: int = 2000  # of the LP, at a nanosecond a constraint, before it pays
    useful_iterations_on_a_tree: int = 600  # where the bound pays sooner
    quick_in_python: int = 150  # vertices that are routed before the kernels would be loaded
    quick_weighing: int = 30_000  # colours x edges, for cheapest ways before any other work
    weighing_share: float = 0.3  # of the time, at most, for those otherwise
    most_routed_vertices: int = 30_000  # the router's memory is their square
    tries: int = 6  # of the router, before anything slower
    tries_share: float = 0.05  # of the time, at most, for those
    most_converging_vertices: int = 3000  # beyond, a better start gains more than trades
    large_tries_share: float = 0.5  # of the time, for the tries there
    most_traded_swaps: int = 3_000_000  # more take seconds just to hand to the kernel and back
    share_before_search: float = 0.6  # for trades, where the search can only raise the bound
    hurried_seconds: float = 0.03  # in which no LP gets anywhere
    hurried_per_swap: float = 1e-4  # seconds more, for each swap of the first schedule
    most_hurried_seconds: float = 0.3  # however long that is
    vertices_per_mover: int = 4  # with fewer, the movers' ways fill the graph
    most_settled_movers: int = 8  # more seldom get a proof, so the router and the flow go first
    walks_share: float = 0.8  # of the time; the rest looks for a schedule that meets their bound
    walks_share_before_search: float = 0.3  # where the search can close any gap
    walks_effort: float = 30.0  # seconds, with no time limit
    head_start: float = 0.5  # seconds without the model, in which most small instances end
    before_skeletons: float = 1.2  # seconds of search; the skeletons take one to start
    before_skeletons_with_cuts: float = 3.0  # with many colours the search is stronger
    far_heavier: int = 20  # the ratio of weights from which skeletons are few
    most_heavy_steps: int = 12  # that no schedule avoids; more have too many orders to list
    tokens_per_colour: int = 2  # from which the local-clock model is worth a worker
    window_vertices: int = 36  # from which it gets all workers; below, the search often wins
    window_tokens: int = 4  # for each colour, likewise
    vertices_per_leaf: int = 4  # with more, the chains are long, and the sweep is at its best
    before_search: float = 60.0  # seconds of windows, where the search may yet do better
    trades_per_vertex: float = 0.025  # seconds beside the windows, which then take that worker too
    most_trades: float = 10.0  # seconds, likewise; repairs by the model then gain more
    windows_effort: float = 30.0  # seconds, on a large tree and with no time limit
    effort: float = 5.0  # seconds, beyond exact reach and with no time limit
    skeleton_effort: float = 120.0  # the same, before that, with a few heavy tokens


@dataclass(frozen=True)
class DepthTuning:
    """For the shallowest schedule."""

    exact_vertices: int = 50  # up to here the model has all workers, and goes on to a proof
    most_model_vertices: int = 150  # beyond, not even its first depth is decided
    most_layered_vertices: int = 3000  # annealing's memory is their square
    tiny_vertices: int = 16  # the model is done before the kernels would be compiled
    effort: float = 10.0  # seconds, beyond exact reach and with no time limit
    seconds_per_vertex: float = 0.005  # of annealing before the model; it spares the model depths
    first_share: float = 0.3  # of the time, at most, for that
    thrift_seconds: float = 1.0  # for fewer swaps at the same depth
    thrift_share: float = 0.1  # of the time, at most, for that
    patience_per_vertex: int = 3  # tries in vain, before that ends early
    flattening_share: float = 0.02  # of a solve for the cost, to make its schedule shallow
    hurried_flattening_share: float = 0.1  # of a limit so short that this gives too little
    least_flattening: float = 0.02  # seconds, where the limit allows
    most_flattening: float = 0.5  # seconds
    flattening_patience: int = 60  # sweeps in vain, before that ends early
    seconds_per_flattened_swap: float = 1e-5  # to lay a schedule out and replay it, twice


@dataclass(frozen=True)
class TradeoffTuning:
    """For cost and depth together. A share is of the time that is left."""

    effort: float = 30.0  # seconds, beyond exact reach and with no time limit
    first_share: float = 0.6  # for the figure that comes first, where that is the cost
    depth_share: float = 0.4  # for the least depth
    bound_share: float = 0.3  # for a first try, and for the other figure's own bound
    brief_share: float = 0.06  # instead, before a model that may end in a proof and starts afresh
    most_bound_seconds: float = 20.0  # for each of those, with no time limit
    loose_share: float = 0.85  # for the cost alone, where its schedules fit the limit on depth
    annealing_share: float = 0.15  # before the capped model; it spares the model schedules
    annealing_per_vertex: float = 0.01  # seconds, at most, for that
    further_shares: tuple[float, ...] = (0.6, 1)  # for each open step of a front, in later rounds


AUTO, DEPTH, TRADEOFF = AutoTuning(), DepthTuning(), TradeoffTuning()
