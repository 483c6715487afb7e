"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass

from tokenswap.engines.potentials.lp.tuning import Effort

WEIGHTED_EFFORT = Effort(0.1, 2500)  # for the first potential of a bounded search
TRAINING_GROWTH = 1.1  # the factor on a turn's work, while the potential still improves


@dataclass(frozen=True)
class TrainingTuning:
    """Settings that both searches share. *Work* is as in `PairLP.work`, about a nanosecond."""

    slow_lp: int = 500_000  # constraints from which other workers improve the schedule meanwhile
    samples: int = 2000  # nodes from each estimate or search, to aim the LP at


TRAINING = TrainingTuning()


@dataclass(frozen=True)
class BranchTuning:
    """Settings of branch and bound."""

    node_work: int = 120  # the work of a node; a higher figure favours training over searching
    # a factor on the LP's scale, which absorbs what has not converged
    spare_scale: float = 1.006
    piece_spare_scale: float = 1.003  # the same for a subtree, whose LP has run for longer
    least_cut: float = 1e-4  # a lighter cut slows every node, and spares few
    probe_share: float = 0.5  # of the first LP's work, for a search before any retraining
    search_share: float = 1.0  # of the training's work, that a search may cost
    overrun: int = 3  # how much larger than affordable a tree may be before it is put aside
    # Nodes between looks at the limits; fewer react sooner, and cost more calls.
    slice: int = 100_000
    longest_task: int = 10_000_000  # nodes, about a second; longer loses more with a worker
    handling: int = 40_000  # nodes that a worker searches while the client handles one task
    # An estimate takes a subtree to grow by e to this for each swap of slack.
    steepness: float = 2.0
    # What training the LP for a subtree costs, in iterations; a lower figure gives more pieces.
    piece_work: float = 1200


BRANCH = BranchTuning()


@dataclass(frozen=True)
class BoundedSearchTuning:
    """Settings of the bounded search."""

    node_work: int = 2000  # the work of a stored node; a higher figure favours training
    retrainings: int = 5  # each throws a search away; more gain nothing on random trees
    first_work: float = 0.5  # of the first turn, as a share of the first LP's
    # With less than this many times their memory left, one direction stops.
    room_for_a_turn: int = 6
    slice: int = 20_000  # expansions between looks at the limits


BOUNDED = BoundedSearchTuning()
