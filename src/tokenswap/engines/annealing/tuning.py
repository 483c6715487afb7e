"""Settings that trade time for the quality of a schedule."""

from __future__ import annotations

from dataclasses import dataclass

# This share of the lightest positive weight stands in for 0, or free swaps would pile up.
NEXT_TO_NOTHING = 0.01
MOST_PEELED_VERTICES = 3000  # for restarts too; the memory of both is the square of this


@dataclass(frozen=True)
class AnnealingTuning:
    """The annealer's settings."""

    shared_below: int = 150  # with fewer moves for each swap, the workers share one schedule
    reroute_share: float = 0.25  # of the moves, for sending tokens the other way round a cycle


ANNEALING = AnnealingTuning()
