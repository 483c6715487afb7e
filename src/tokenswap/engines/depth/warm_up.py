"""One call of each of this engine's kernels, which compiles or loads it."""

from __future__ import annotations

from tokenswap.engines.annealing.warm_up import ROUTER_KERNELS
from tokenswap.engines.common.first_schedule import TINY_STAR, tiny_run
from tokenswap.runtime.compiling import Kernels


def _exchanges() -> None:
    from tokenswap.engines.depth.exchange_annealing import ExchangeAnnealer

    ExchangeAnnealer(TINY_STAR).cheapened(tiny_run().swaps, 5, 1, lambda: False)


def _penalties() -> None:
    import numpy as np

    from tokenswap.engines.depth.penalty_annealing import PenaltyAnnealer

    PenaltyAnnealer(TINY_STAR).thinned(tiny_run().swaps, 5, np.random.default_rng(0), lambda: False)


FLATTENING_KERNELS: Kernels = (_exchanges,)
DEPTH_KERNELS: Kernels = (_penalties, _exchanges, *ROUTER_KERNELS)
