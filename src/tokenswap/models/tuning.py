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
    before_selector: int = 500  # conflicts under many assumptions, before one stands for them all
    report_seconds: float = 0.05  # between proofs of the bound so far; each stops the solver
    heavy_ratio: int = 10  # for the epoch model; below it, light tokens soon pay for their overflow


@dataclass(frozen=True)
class WindowTuning:
    """Of the local-clock model in parts."""

    least_vertices: int = 30  # a smaller tree is taken whole at once
    sizes: tuple[int, ...] = (7, 18, 40, 80)  # of the passes; each builds the whole formula once
    least_tiles: float = 1.7  # of a pass; with fewer, the whole tree is as quick
    sure_passes: int = 2  # more are made only where cores are hard, or the whole is too large
    many_colours: int = 6  # from which they are taken to be hard
    conflicts: int = 600  # for each vertex of a window; more find harder cores, and delay the rest
    repair_sizes: tuple[int, ...] = (16, 28, 45)  # larger ones find more, and take far longer
    repair_conflicts: int = 300  # for each vertex
    patience: int = 3  # repairs in vain, before the next size
    vertices_per_try: int = 80  # for each further one
    most_colours: int = 16  # of a tree that is too large as a whole


CORES, WINDOWS = CoreTuning(), WindowTuning()
# Neither is quicker on the whole, and their times on one instance differ enough to race them.
CORE_SOLVERS = ("glucose4", "glucose42")
