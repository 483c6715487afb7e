"""From cheap bounds and schedules to an optimum. models/few-tokens.md says why the bounds hold."""

from __future__ import annotations

import contextlib
import math
import threading

from tokenswap.checker.bounds.few_tokens import Ways, cost_bound, movers_of
from tokenswap.checker.bounds.movers import displaced_colours
from tokenswap.checker.bounds.steiner import compiled_spread, is_affordable, steiner_bound
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.kinds.least_weight import lightened, surplus
from tokenswap.engines.few_tokens.branching import Undecided
from tokenswap.engines.few_tokens.coolings import FIRST_MOVES, Coolings, keep_annealing
from tokenswap.engines.few_tokens.price_search import PriceSearch
from tokenswap.engines.few_tokens.route_lp import RouteLp
from tokenswap.engines.few_tokens.schedules import (
    anneal_within,
    around,
    best_tree,
    by_shortest_ways,
)
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime import clock
from tokenswap.runtime.certificates import BoundCertificate, LeastWeightCertificate
from tokenswap.runtime.child import Child, Send
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.runtime.side_by_side import side_by_side

_ANNEALING_SHARE = 0.3  # of the time, where it shares a worker with the bound
_HEAD_START, _CHILD_SECONDS = 0.5, 1.0  # before annealing gets a process, and until that is ready
_LIGHTENED_SHARE = 0.5  # of the time, at most, for the same puzzle with equal weights
_MOST_JOINING = 8  # tokens of one colour, which become movers since they were left displaced
_EXCESS = 2  # annealing may use the vertices within this detour of a shortest path


def solve_few(run: Run) -> None:
    """Try cheap bounds and schedules first, since they often meet."""
    puzzle = run.puzzle
    if _suffers_from_weights(puzzle):
        with run.limits.until(clock.now() + _LIGHTENED_SHARE * run.limits.seconds_left()):
            _under_least_weight(run)
    elif cases := movers_of(puzzle):
        by_shortest_ways(run, ways := min(cases, key=lambda own: sum(own.lengths)))
        if puzzle.is_distinct and not puzzle.is_tree:
            _by_steiner_trees(run, ways)
    if not run.finished():
        by_prices(run)


def _suffers_from_weights(puzzle: Puzzle) -> bool:
    """Whether prices lose by the weights: for want of fees, or since bystanders are heavy."""
    movers, weights = displaced_colours(puzzle), puzzle.weights
    others = (weights[colour] for colour in set(range(puzzle.colours)).difference(movers))
    is_mixed = len({weights[colour] for colour in movers}) > 1 and not puzzle.is_tree
    return is_mixed or min(others, default=0) > min(weights)


def _under_least_weight(run: Run) -> None:
    """Solve with equal weights. Each token pays the rest of its weight for its distance."""

    def pass_on() -> None:
        swaps, proven, _ = light.snapshot()
        run.offer(swaps)
        if proven.bound and run.round_up(bound := light.round_up(proven.bound) + extra) > run.bound:
            inner = proven.certificate if run.wants_proof else None
            run.prove(bound, inner and LeastWeightCertificate(inner=inner.entry()), proven.by)

    extra = surplus(run.puzzle)
    light = Run(lightened(run.puzzle), run.limits, wants_proof=run.wants_proof, changed=pass_on)
    light.offer(run.swaps)
    solve_few(light)


def _by_steiner_trees(run: Run, ways: Ways) -> None:
    anneal_within(run, best_tree(ways), [], FIRST_MOVES)
    if is_affordable(run.puzzle, len(ways.trips)) and not run.finished():
        swaps = steiner_bound(run.puzzle, ways.trips, compiled_spread())
        bound = cost_bound(run.puzzle, [ways], swaps)
        run.prove(bound, BoundCertificate("steiner"), "Steiner bound")


def by_prices(run: Run) -> None:
    """Until the run is finished, or the prices can do no more. Annealing gets the other workers.

    It needs a process of its own, since the search holds the interpreter's lock.
    """
    is_over, others = threading.Event(), run.limits.workers - 1

    def ours() -> None:
        try:
            _raise_bound(run, _HEAD_START + _CHILD_SECONDS if others else math.inf)
        finally:
            is_over.set()

    def theirs(limits: Limits, child: Child) -> None:
        task = run.puzzle, run.swaps, others, limits.seconds_left()
        for swaps in child.call(_anneal_in_child, task, limits, is_over.is_set):
            run.offer(swaps)

    if others and run.limits.seconds_left() > _HEAD_START + _CHILD_SECONDS:
        side_by_side(run, ours, theirs, _HEAD_START)
    else:
        ours()


def _raise_bound(run: Run, annealing_seconds: float) -> None:
    """For so many seconds, it pauses now and then to anneal."""
    coolings, due = Coolings(run), clock.now()
    last = due + annealing_seconds

    def pause(lp: RouteLp) -> None:
        nonlocal due
        if due < (began := clock.now()) < last:
            coolings.make_one(lp)
            due = began + (clock.now() - began) / _ANNEALING_SHARE

    colours = set(displaced_colours(run.puzzle))
    with contextlib.suppress(TooLarge, Undecided):
        while (swaps := PriceSearch(run, sorted(colours), pause).raise_bound()) is not None:
            anneal_within(run, around(run, swaps), swaps, FIRST_MOVES)
            if not (joining := _displaced(run.puzzle, swaps) - colours):
                return
            colours |= joining


def _displaced(puzzle: Puzzle, swaps: Swaps) -> set[int]:
    """The colours that these swaps leave out of place, if their tokens are few."""
    ends = zip(puzzle.play(swaps).end, puzzle.target, strict=True)
    return {
        held for held, wanted in ends if held != wanted and puzzle.counts[held] <= _MOST_JOINING
    }


def _anneal_in_child(task: tuple[Puzzle, Swaps, int, float], send: Send[Swaps]) -> None:
    puzzle, swaps, workers, seconds = task
    run = Run(puzzle, Limits(None if math.isinf(seconds) else seconds, workers=workers))
    run.offer(swaps)
    with run.watched(lambda: send(run.swaps)):
        keep_annealing(run)


def first_schedules(run: Run) -> None:
    """Find schedules for a model to start from. The better they are, the smaller its subgraph."""
    ways = min(movers_of(run.puzzle), key=lambda own: sum(own.lengths))
    by_shortest_ways(run, ways)
    if run.puzzle.is_distinct:
        anneal_within(run, best_tree(ways), [], FIRST_MOVES)
    anneal_within(run, around(run, run.swaps) | ways.near(_EXCESS), run.swaps, FIRST_MOVES, 1)
