"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class CoreTuning:
    """Settings of the core-guided search. Glucose may overrun a count of conflicts."""

    spare: int = 3  # slots beyond the forced ones; more slow each call, and fewer need more growth
    spare_at_a_leaf: int = 2  # where swaps are seldom wasted
    growth: int = 2  # slots for an edge that overflows
    before_selector: int = 500  # conflicts under many assumptions, before one stands for them all
    report_seconds: float = 0.05  # between proofs of the bound so far; each stops the solver


@dataclass(frozen=True)
class WindowTuning:
    """Settings of the windows."""

    # Vertices of a window in each pass; every pass builds the whole formula once.
    sizes: tuple[int, ...] = (7, 18, 40, 80)
    least_tiles: float = 1.7  # windows in a pass, at least; with fewer the whole tree is as quick
    sure_passes: int = 2  # more are made only where cores are hard, or the whole is too large
    # Vertices of a neighbourhood; larger ones take far longer.
    neighbourhood_sizes: tuple[int, ...] = (16, 28, 45)


CORES, WINDOWS = CoreTuning(), WindowTuning()
# Neither is quicker on the whole, and their times on one instance differ enough to race them.
CORE_SOLVERS = ("glucose4", "glucose42")
