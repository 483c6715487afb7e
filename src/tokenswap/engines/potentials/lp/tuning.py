"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

START_SHARE = 0.1  # the start's share of an aimed objective; the samples have the rest


class Round(NamedTuple):
    """Some iterations at one *balance*, PDHG's ratio of step sizes.

    A high balance moves the potential quickly, and a low one restores its feasibility.
    """

    balance: float
    iterations: int
    revises_cuts: bool = True


class Effort(NamedTuple):
    """When to stop the first LP."""

    tolerance: float  # the swaps that rounding the LP's answer may lose
    most_iterations: int


@dataclass(frozen=True)
class LpTuning:
    """Settings of the pair LP, fitted on random trees.

    Sizes are relative to a passing flow and phi.
    """

    moving: float = 4.5  # the usual size of a moving flow; a larger one takes longer steps
    swapping: float = 1.2  # the same, of a swapping flow
    alpha: float = 0.55  # the same, of alpha
    beta: float = 0.5  # the same, of beta
    step_sum: float = 2.0  # the same, of the sum of a step's shares
    first_balance: float = 5.0  # see `Round`
    balance_bias: float = 0.3  # where the balance settles, against the two sides' travel
    balance_smoothing: float = 0.4  # higher follows the travel sooner, and swings more
    # the fewest and the most samples to aim at
    aimed_at: tuple[int, int] = (4000, 12_000)
    price: float = 0.1  # the usual size of an order cut's price
    weight: float = 0.03  # the same, of its weight
    lead: float = 3.0  # the same, of a lead
    passing: float = 3.05  # the usual sizes in a passing flow's column, before any price
    link: float = 2.0  # the usual size of a flow between phases


LP = LpTuning()
