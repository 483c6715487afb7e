"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass

DEPTH_EXACT_VERTICES = 50  # up to here the model gets all workers, and goes on to a proof
MOST_MODEL_VERTICES = 150  # beyond this, the model does not decide even its first depth
MOST_LAYERED_VERTICES = 3000  # annealing's memory is their square
TINY_VERTICES = 16  # up to here the model is done before the kernels would be compiled
SAVING_SECONDS = 1.0  # for fewer swaps at the same depth
TRADEOFF_FIRST_SHARE = 0.6  # of the time left, for the cost where that comes first
BOUND_SHARE = 0.3  # of the time left, for a first try or for the second figure's bound
ANNEALING_SHARE = 0.15  # of the time left, for annealing before the capped model
SAVING_SWEEPS = 400  # in one try of the penalty annealer at fewer swaps
MOST_CELLS = 3_000_000  # layers times edges, for the exchange annealer


@dataclass(frozen=True)
class DepthTuning:
    """Settings for the shallowest schedule."""

    patience_per_vertex: int = 3  # failed tries at fewer swaps, before that ends early


DEPTH = DepthTuning()


@dataclass(frozen=True)
class ExchangeTuning:
    """Settings of the exchange annealer."""

    first_sweeps: int = 300  # in the first turn; few give a first answer soon
    growth: float = 1.4  # the factor on the sweeps from one turn to the next
    most_sweeps: int = 30_000  # more gain less than a fresh start


EXCHANGE = ExchangeTuning()
