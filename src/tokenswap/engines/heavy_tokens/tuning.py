"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass

ANNEALING_MOVES = 10_000  # for each swap of a first schedule; a cheaper one leaves fewer skeletons
KEPT_POINTS = 8  # points of LPs for warm starts; more give a closer one, and take memory


@dataclass(frozen=True)
class SkeletonTuning:
    """Settings of the search by skeletons. *Work* is as in `PairLP.work`."""

    first_iterations: int = 900  # of the LP, in the first turn, which refutes most skeletons
    look_iterations: int = 250  # of those, between tests of the bound
    later_iterations: int = 1000  # in each further turn
    # The work of a stored node; a higher figure favours training over searching.
    node_work: int = 4000
    sampling_share: float = 0.4  # of a turn's LP work, for a search that only gathers samples
    search_growth: float = 2.0  # of the nodes in a turn, once training is over
    samples: int = 2000  # drawn from each search


SKELETONS = SkeletonTuning()
