"""The plans for `--objective depth`."""

from __future__ import annotations

import math
from dataclasses import replace

from tokenswap.checker.encodings.depth import MOST_FACTS
from tokenswap.engines.depth.stages import (
    ANNEALING_ON_LAYERS,
    THREE_PHASES,
    annealing_on_layers_for,
    depth_model,
    depth_model_beside,
)
from tokenswap.engines.depth.tuning import (
    DEPTH_EXACT_VERTICES,
    MOST_LAYERED_VERTICES,
    MOST_MODEL_VERTICES,
    SAVING_SECONDS,
    TINY_VERTICES,
)
from tokenswap.runtime.stage import Request, Stage
from tokenswap.solving.features import Features

_EFFORT = 10.0  # seconds, beyond exact reach and with no time limit
_SECONDS_PER_VERTEX = 0.005  # of annealing before the model, which spares the model some depths
_MOST_WITHOUT_ANNEALING = 30  # vertices; on more the model may take long, so annealing goes on
_FIRST_SHARE = 0.3  # of the time, at most, for that
_SAVING_SHARE = 0.1  # of the time, at most, for saving swaps afterwards


def _seconds(features: Features, request: Request) -> float:
    """The time for the depth, less what is set aside for saving swaps afterwards."""
    is_endless = request.method == "auto" and features.size > DEPTH_EXACT_VERTICES
    seconds = _EFFORT if is_endless and math.isinf(request.seconds) else request.seconds
    return seconds - min(SAVING_SECONDS, _SAVING_SHARE * seconds)


def suits_model(features: Features, request: Request) -> bool:
    is_small = features.size <= DEPTH_EXACT_VERTICES
    is_flat = features.first_cost == 2 and features.size * features.colours <= MOST_FACTS
    return request.method != "auto" or is_small or is_flat


def by_model(features: Features, request: Request) -> list[Stage]:
    is_auto, size, seconds = request.method == "auto", features.size, _seconds(features, request)
    first = min(_SECONDS_PER_VERTEX * size, _FIRST_SHARE * request.seconds)
    name = "heuristic" if is_auto else request.method
    kernels = ANNEALING_ON_LAYERS.kernels * (size > TINY_VERTICES)
    stages = [replace(ANNEALING_ON_LAYERS, most_seconds=first, kernels=kernels, method=name)]
    stages *= request.presolve and size <= MOST_LAYERED_VERTICES and features.first_cost != 2
    if is_auto and stages and size > _MOST_WITHOUT_ANNEALING:
        own = annealing_on_layers_for(_EFFORT if math.isinf(seconds) else math.inf)
        return [replace(own, most_seconds=seconds, beside=depth_model_beside(first))]
    model = depth_model("sat" if is_auto else request.method)
    return [*stages, replace(model, most_seconds=seconds - first * len(stages), method=name)]


def by_annealing(features: Features, request: Request) -> list[Stage]:
    stage = replace(ANNEALING_ON_LAYERS, most_seconds=_seconds(features, request))
    if features.size <= MOST_MODEL_VERTICES:
        delay = _FIRST_SHARE * min(request.seconds, _EFFORT)
        stage = replace(stage, beside=depth_model_beside(delay))
    return [*by_construction(features, request), stage]


def by_construction(features: Features, _: Request) -> list[Stage]:
    return [THREE_PHASES] * features.is_grid
