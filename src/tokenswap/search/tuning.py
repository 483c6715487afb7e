"""Settings that trade speed in one place for speed in another. None affects what is proved."""

from __future__ import annotations

from dataclasses import dataclass

from tokenswap.bounds.tuning import Effort, Stage


@dataclass(frozen=True)
class TrainingTuning:
    """What both searches share. *Work* is in the units of `PairLP.work`, about a nanosecond."""

    slow_lp: int = 500_000  # constraints from which other workers improve the schedule meanwhile
    first_seconds: float = 0.2  # of improving before such an LP, which a short limit may cut off
    plain_effort: Effort = Effort(0.3, 2500)  # on the first table; the searches train it further
    sweep_effort: Effort = Effort(0.1, 2500)  # the same, for tokens with weights or colours
    # On a large tree, where no table without cuts will do.
    effort_before_cuts: Effort = Effort(0.3, 350)
    cuts_from: int = 24  # vertices from which a tree is that large
    weighted_cuts_from: int = 22  # the same, with weights
    presolve_effort: Effort = Effort(0.01, 6000)  # a model gets only this one table
    # Stages that gather order cuts; the last mend what the first violate.
    first_cuts: tuple[Stage, ...] = (
        *[Stage(3, 100)] * 4,
        Stage(1, 100),
        Stage(0.3, 150, revises_cuts=False),
    )
    first_trading_share: float = 0.3  # of the first LP's time; a better schedule ends more solves
    samples: int = 2000  # from each survey or sweep; more aim better, and take longer
    kept_share: float = 0.85  # of the draws so far; the early ones are from poor tables
    most_kept: int = 30  # draws; more are steadier, and slower to follow the search


TRAINING = TrainingTuning()


@dataclass(frozen=True)
class BranchTuning:
    """Of the now-or-never search."""

    node_work: int = 120  # of a node; a higher figure favours training over searching
    survey_width: int = 300  # wider estimates a tree better, and takes longer
    wider_each_turn: int = 30  # since later trees are larger
    widest_survey: int = 700  # beyond which the estimates gain little
    # Between surveys; longer stages aim at staler samples.
    retraining: tuple[Stage, ...] = (Stage(2, 150), Stage(1.5, 150, revises_cuts=False))
    # Above the LP's own: a little bound, to absorb what has not converged.
    spare_scale: float = 1.006
    least_cut: float = 1e-4  # a lighter one slows every node, and spares few
    probe_share: float = 0.5  # of the first LP's work, for a search before any retraining
    search_share: float = 1.0  # of the training's work, that a search may cost
    turns_per_share: int = 20  # after which it may cost that again, since training levels off
    overrun: int = 3  # how much larger than affordable a tree may be before it is put aside
    trading_share: float = 0.25  # of a turn's time; with the optimum in hand, no tree need find it
    turns_to_halve: int = 3  # that share, since a better schedule grows unlikely
    behind: int = 30  # a direction whose tree is this much larger trains less
    catch_up_turns: int = 4  # it then trains once in so many
    turns_to_judge: int = 12  # before the user is told of a long wait; fewer give false alarms
    gain_to_come: int = 30  # how much more training is taken to shrink the tree then
    # Nodes between looks at the limits; fewer react sooner, and cost more calls.
    slice: int = 100_000
    patience: float = 0.02  # seconds that a thread waits for a part before it looks at the limits
    tasks_per_thread: int = 2  # of a cluster, so that the next is there when one ends
    longest_task: int = 10_000_000  # nodes, about a second; longer loses more with a worker
    tasks_per_hand: int = 8  # over the whole tree; more balance better, and load the client
    handling: int = 40_000  # nodes that a worker searches while the client handles one task
    splits: int = 4  # of an unfinished part; most branches owed are too small for a task
    steepness: float = 2.0  # a survey takes a subtree to grow by e to this, for each swap of slack


BRANCH = BranchTuning()


@dataclass(frozen=True)
class SweepTuning:
    """Of the sweep."""

    node_work: int = 2000  # of a stored node; a higher figure favours training over sweeping
    retrainings: int = 5  # each throws a sweep away; more gain nothing on random trees
    least_iterations: int = 600  # of a retraining: enough to move the table
    most_iterations: int = 3000  # beyond which fresh samples are worth more
    moving: Stage = Stage(1, 150)  # the stage that a retraining repeats
    moving_share: float = 0.6  # of the retraining; the rest mends
    mending_balance: float = 0.1  # lower mends more, and moves less
    first_work: float = 0.5  # of the first turn, as a share of the first LP's
    training_growth: float = 1.1  # of a turn's work, while the tables still improve
    final_growth: float = 2.5  # afterwards; more pauses less often for schedules
    early_trading_share: float = 0.25  # of a turn's time, for schedules
    late_trading_share: float = 0.08  # late turns are long, and seldom find a better one
    training_share: float = 0.5  # of a turn's work
    # Times its quota, for a sweep so near its end that a retraining would waste it.
    last_push: int = 3
    turns_to_judge: int = 8  # before the user is told of a long wait
    room_for_a_turn: int = 6  # times the sweeps' memory, or one direction retires
    slice: int = 20_000  # expansions between looks at the limits
    slices_per_quota: int = 8  # so that a small quota is not overrun by much
    slow_growth: int = 2  # of the nodes in a stride; shorter strides repeat work
    fast_growth: int = 5  # longer ones leave a stopped sweep with a weaker bound
    first_strides: int = 4  # to reach the bound already proved


SWEEP = SweepTuning()


@dataclass(frozen=True)
class SkeletonTuning:
    """Of the search by skeletons."""

    trading_moves: int = 10_000  # for each swap of a first schedule; cheaper leaves fewer skeletons
    filling_seconds: int = 15  # for first schedules; a cheaper one leaves fewer skeletons
    first_iterations: int = 900  # of the LP; most skeletons are refuted by this table
    look_iterations: int = 250  # of those, between looks at whether one is
    later_iterations: int = 1000  # in each further turn
    training_turns: int = 7  # from the third, they aim the LP at where the sweeps got stuck
    beamed_turns: int = 3  # later beams seldom find what these did not
    node_work: int = 4000  # of a stored node; a higher figure favours training over sweeping
    sampling_share: float = 0.4  # of a turn's LP work, for a sweep that will be thrown away
    last_push: int = 2  # times all the LP's work, if that should end the sweep
    sweep_growth: float = 2.0  # of the nodes in a turn, once training is over
    leap_nodes: int = 4_000_000  # so near its end, a sweep stops for no further bound
    work_per_width: float = 1e7  # of the LP, for a unit of a beam's width
    beam_widths: tuple[int, int] = (16, 400)  # wider finds better schedules, and delays the bound
    kept_points: int = 8  # of LPs, for others to begin at; more find a closer one, and take memory
    samples: int = 2000  # drawn from each sweep
    dropped_share: float = 0.25  # of the draws; the first are from poor tables
    # Of a cluster's tasks, which start afresh; more steps raise the bound sooner, and repeat more.
    task_turns: tuple[int, ...] = (1, 4, 11, 13)


SKELETONS = SkeletonTuning()


@dataclass(frozen=True)
class FewTuning:
    """Of the route for a few tokens."""

    tries: int = 12  # along shortest ways; each may meet the counted bound, and spare the model
    tried_vertices: int = 5000  # in all those tries, each of which searches the graph many times
    first_moves: int = 2000  # a swap, of annealing before the model, whose slack they lower
    most_growth: int = 64  # of those moves, in later coolings
    excess: int = 2  # of the ways around which those look; more is slower, and finds more detours
    stride: int = 2  # swaps that one model may add to the bound; more need fewer, and larger
    last_stride: int = 5  # the same, where that reaches the best schedule
    clauses_a_second: int = 300_000  # built; a model that would not be ready in time is not begun
    slice: int = 2000  # conflicts between looks at the limits
    most_circles: int = 2000  # excluded for one budget, before a lower one is tried
    circle_starts: int = 30  # arcs of a knot that a circle is looked for through
    circles_a_knot: int = 3  # the shortest of those; more need fewer calls, and lengthen the proof


FEW = FewTuning()
