"""The table of routes. The first row that applies is taken, after the first schedule."""

from __future__ import annotations

from tokenswap.problem.movers import MOST_MOVERS
from tokenswap.solving import depth
from tokenswap.solving.methods import TINY
from tokenswap.solving.stage import Route
from tokenswap.solving.stages import exact, few, routing, skeletons, trading, windows
from tokenswap.solving.tuning import AUTO, DEPTH

_COST = (
    Route(
        "named",
        "any `--method` but `auto`",
        "that method alone",
        lambda _, request: request.method != "auto",
        exact.named_method,
    ),
    Route(
        "formula",
        "a shape with an exact polynomial algorithm",
        "that algorithm, which gives the first schedule and its proof",
        lambda features, _: features.formula is not None,
    ),
    Route(
        "hurried",
        "a limit of a few hundredths of a second",
        "tries of the router, and annealing by trades",
        routing.is_hurried,
        trading.hurried,
    ),
    Route(
        "few tokens",
        f"up to {MOST_MOVERS} tokens to move, with {AUTO.vertices_per_mover} vertices for each",
        "the walk model, and then the search or annealing if a gap is left",
        few.applies,
        few.stages,
    ),
    Route(
        "tiny",
        f"up to {TINY:,} arrangements",
        "Dijkstra in plain Python",
        exact.is_tiny,
        exact.exhaustively,
    ),
    Route(
        "free swaps",
        f"two colours of weight 0, and up to {AUTO.most_arrangements:,} arrangements",
        "a little annealing by trades, and exhaustive search",
        lambda features, _: features.has_free_swaps and features.is_searchable,
        trading.before_exhaustive,
    ),
    Route(
        "skeletons",
        f"a tree on which a few tokens weigh {AUTO.far_heavier} times all others, and are at most "
        f"{AUTO.most_heavy_steps} steps from home in all",
        "the next routes for a second or three, the epoch model, and then those again",
        skeletons.applies,
        skeletons.stages,
    ),
    Route(
        "windows",
        f"a tree of {AUTO.window_vertices} to 2,000 vertices, with {AUTO.window_tokens} for each "
        f"colour; up to {AUTO.exact_vertices}, not one of long chains",
        "annealing by trades, beside the local-clock model in windows, which then has all workers; "
        "after a minute, the search if that applies",
        windows.applies,
        windows.stages,
    ),
    Route(
        "search",
        f"up to {AUTO.exact_vertices} vertices and about 40 distinct tokens, given time for the LP",
        "the search under the pair bound",
        exact.suits_search,
        exact.searching,
    ),
    Route(
        "trading",
        f"a first schedule of up to {AUTO.most_traded_swaps:,} swaps",
        "tries of the router, annealing by trades, and the search if there is time for its LP",
        lambda features, _: features.first_swaps <= AUTO.most_traded_swaps,
        trading.stages,
    ),
    Route("first schedule", "all else", "nothing more", lambda *_: True),
)
_DEPTH = (
    Route(
        "model",
        f"up to {DEPTH.exact_vertices} vertices, a first schedule of two layers, or any `--method` "
        "but `auto`",
        "a little annealing, and then the depth model on all workers",
        depth.suits_model,
        depth.by_model,
    ),
    Route(
        "annealing",
        f"up to {DEPTH.most_layered_vertices:,} vertices",
        "a grid's three phases, and annealing on layers, up to "
        f"{DEPTH.most_model_vertices} vertices beside the depth model",
        lambda features, _: features.size <= DEPTH.most_layered_vertices,
        depth.by_annealing,
    ),
    Route(
        "construction", "all else", "a grid's three phases", lambda *_: True, depth.by_construction
    ),
)
ROUTES = {"cost": _COST, "depth": _DEPTH}
