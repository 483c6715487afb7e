"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


class Stage(NamedTuple):
    """A high balance moves the table quickly, and a low one mends what it violates."""

    balance: float
    iterations: int
    revises_cuts: bool = True


class Effort(NamedTuple):
    """More of it buys a better table."""

    tolerance: float  # the swaps that rounding the LP's answer may lose
    most_iterations: int


@dataclass(frozen=True)
class LpTuning:
    """Of the pair LP, fitted on random trees. Sizes are relative to a passing flow and to phi."""

    moving: float = 4.5  # the usual size of a moving flow; a larger one takes longer steps
    swapping: float = 1.2  # the same, of a swapping flow
    alpha: float = 0.55  # the same, of alpha
    beta: float = 0.5  # the same, of beta
    toll: float = 2.0  # the same, of a toll
    first_balance: float = 5.0  # high moves the table quickly; low mends what it violates
    balance_bias: float = 0.3  # where the balance settles, against the two sides' travel
    balance_smoothing: float = 0.4  # higher follows the travel sooner, and swings more
    first_epoch: int = 80  # iterations to a restart; fewer give early tables, and stall later
    epoch_growth: float = 1.12  # of that, at each restart
    over_relaxation: float = 0.9  # nearer 1 is quicker, and noisier
    plain_steps: int = 10  # that end a stage, to calm it
    # Median weights off a light swap: a little bound, for a safer scale.
    light_margin: float = 0.004
    most_margin: float = 0.01  # that margin's largest share of the swap
    start_share: float = 0.1  # of an aimed objective: the root's bound, against the samples'
    # Samples, least and most; more are smoother, and slower to set up.
    aimed_at: tuple[int, int] = (4000, 12_000)
    price: float = 0.1  # the usual size of an order cut's price
    weight: float = 0.03  # the same, of its weight
    lead: float = 3.0  # the same, of a lead
    passing: float = 3.05  # the usual sizes in a passing flow's column, before any price
    least_violation: float = 0.02  # of a new cut; less gives more cuts, and slower steps
    least_weight: float = 1e-4  # of a cut that is kept
    most_weight: float = 100.0  # of a cut in a table; more risks the scale
    new_cuts_per_crossing: int = 20  # in one revision; more converge in fewer, slower stages
    least_closed: float = 0.03  # of the samples, for a second tile, which doubles a pair's work
    phase_bias: float = 1.7  # times the balance's bias, for tables that are linked
    unbiased_iterations: int = 1000  # before that, so that the first table can be used
    warm_balance: float = 0.5  # of tables taken from another skeleton, which need little moving
    link: float = 2.0  # the usual size of a flow between phases


LP = LpTuning()
