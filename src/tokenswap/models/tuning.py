"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class CoreTuning:
    """Of the core-guided search. Glucose may overrun a count of conflicts, to its next restart."""

    slice: int = 5000  # conflicts between looks at the news; fewer hear of schedules sooner
    shrinking: int = 30  # conflicts to drop a literal from a core; more give smaller cores
    exhausting: int = 1000  # conflicts to show that a core needs one more of its literals
    patience: int = 3  # attempts at shrinking one core that may run out of conflicts
    first_look: int = 20_000  # conflicts before looking for a schedule, and again as they triple
    looking: int = 300  # conflicts for one call of such a look
    looking_share: float = 0.3  # of the conflicts so far, for a look
    wide_gap: float = 1.1  # of cost to bound; nearer, a look would seldom find better
    blamed: int = 10  # random penalties that stand in for the core of a call that ran out
    spare: int = 3  # slots beyond the forced ones; more slow each call, and fewer need more growth
    spare_at_a_leaf: int = 2  # where swaps are seldom wasted
    growth: int = 2  # slots for an edge that overflows
    report_seconds: float = 0.05  # between proofs of the bound so far; each stops the solver
    heavy_ratio: int = 10  # for the epoch model; below it, light tokens soon pay for their overflow


CORES = CoreTuning()
