"""How large an LP the limits allow, and the budget that narrows a network to that size."""

from __future__ import annotations

import itertools

import numpy as np

from tokenswap.checker.prices.bound import PriceBound
from tokenswap.checker.prices.paths_kernel import FAR
from tokenswap.runtime.limits import Limits

_VARIABLES_A_SECOND = 25_000  # an LP that would take over a third of the time gets a lower budget
_LEAST_VARIABLES, _MOST_VARIABLES, _BYTES_A_VARIABLE = 20_000, 1_500_000, 600


def affordable_size(limits: Limits, growth: int = 1) -> int:
    """The steps and swaps of an LP that suits the limits, if each makes so many variables."""
    most = min(_VARIABLES_A_SECOND * limits.seconds_left(), _MOST_VARIABLES)
    return int(max(_LEAST_VARIABLES, min(most, limits.memory_left() / _BYTES_A_VARIABLE))) // growth


def affordable_budget(bound: PriceBound, limits: Limits, growth: int = 1) -> int:
    """The highest that narrows the network to that size. It is at least the bound."""
    most = affordable_size(limits, growth)
    least = np.zeros(0, np.int64)
    for excess in itertools.chain([bound.excess], map(bound.swap_excess, bound.network.batches())):
        if len(least := np.concatenate([least, excess])) > most:
            least = np.partition(least, most - 1)[:most]
    slack = FAR if len(least) < most else int(least.max())
    return -(-(bound.total + slack) // bound.scale)
