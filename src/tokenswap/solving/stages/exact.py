"""The named methods, and `auto`'s use of the exact searches."""

from __future__ import annotations

from functools import partial

from tokenswap.models.engines import Engine
from tokenswap.solving.features import Features
from tokenswap.solving.methods import METHODS, MOST_SEARCH_VERTICES, Choices
from tokenswap.solving.stage import Guest, Request, Stage
from tokenswap.solving.stages.routing import opening
from tokenswap.solving.tuning import AUTO


def _method(name: str, choices: Choices, guest: Guest | None = None) -> Stage:
    work = partial(METHODS[name].finish, choices=choices)
    return Stage(f"the method '{name}'", work, method=name, guest=guest)


def named_method(_: Features, request: Request) -> list[Stage]:
    return [_method(request.method, Choices(request.presolve, request.model))]


def is_tiny(features: Features, _: Request) -> bool:
    return features.is_tiny and features.size <= MOST_SEARCH_VERTICES


def exhaustively(features: Features, request: Request) -> list[Stage]:
    return [*opening(features, request), _method("exhaustive", Choices())]


def exhaustive_search(features: Features) -> Stage:
    return _method("exhaustive", Choices(), clock_model(features))


def suits_search(features: Features, request: Request) -> bool:
    iterations = AUTO.useful_iterations_on_a_tree if features.is_tree else AUTO.useful_iterations
    most_lp = min(AUTO.exact_lp, max(AUTO.small_lp, request.seconds * 1e9 / iterations))
    is_small = features.size <= AUTO.exact_vertices and features.lp_size <= most_lp
    return is_small and features.search_refusal is None


def searching(features: Features, request: Request) -> list[Stage]:
    return [*opening(features, request), search(features)]


def search(features: Features) -> Stage:
    return _method("search", Choices(), clock_model(features))


def clock_model(features: Features) -> Guest | None:
    engine = Engine("local-clock", "sat")
    return Guest(engine.name, engine.solve, AUTO.head_start) if features.suits_clock else None
