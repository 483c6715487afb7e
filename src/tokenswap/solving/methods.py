"""The methods that have a name. A method takes one connected puzzle's `Run` as far as it can.

Solvers are imported only when they run.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from tokenswap.algorithms.broom import broom_cost, broom_swaps, is_broom
from tokenswap.algorithms.complete import complete_cost, complete_swaps, suits_complete
from tokenswap.algorithms.cycle import cycle_swaps
from tokenswap.algorithms.flow import heights_of, length_of
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.path import is_path, path_cost, path_swaps
from tokenswap.algorithms.ring import is_ring, ring_cost, ring_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.algorithms.star import is_star, star_cost, star_swaps
from tokenswap.algorithms.two_colour import two_colour_cost, two_colour_flow, two_colour_swaps
from tokenswap.algorithms.vaughan_portier import vaughan_portier_swaps
from tokenswap.bounds.distance import distance_bound
from tokenswap.bounds.size import MOST_WEIGHT, has_few_arrangements, light_limit, lp_size
from tokenswap.models.engines import Engine, rivals, solve_alone
from tokenswap.models.formulations.layered import require_size
from tokenswap.models.formulations.table import LEAST_HEAVY_RATIO, chosen_formulation
from tokenswap.problem.errors import NotApplicable
from tokenswap.problem.movers import moving_colours
from tokenswap.problem.options import BACK_ENDS
from tokenswap.problem.puzzle import Puzzle, Swaps
from tokenswap.runtime.evidence import DistanceEvidence, Evidence
from tokenswap.runtime.run import Run
from tokenswap.search.exhaustive.in_python import dijkstra
from tokenswap.solving.tuning import AUTO
from tokenswap.warm_up.compiling import TRADING, ensure_compiled, is_compiled

TINY = 40_320  # arrangements that plain Python searches faster than kernels load
MOST_SEARCH_VERTICES = 200
MOST_LP = 40_000_000
_MOST_SHORTENED = 2_000_000
_LEAST_CUT_DOWN = 20  # vertices; a model takes a smaller graph whole
_SMALL = 200  # vertices


@dataclass(frozen=True)
class Choices:
    """Of those that `solve` offers, the ones that only the models heed."""

    presolve: bool = True
    model: str | None = None


@dataclass(frozen=True)
class Method:
    """`begin` gives every component a schedule before `finish` spends the time on any."""

    begin: Callable[[Run], None]
    finish: Callable[..., None] = lambda run, choices: None
    refusal: Callable[[Puzzle], str | None] = lambda puzzle: None
    cost: Callable[[Puzzle], int] | None = None
    swaps: Callable[[Puzzle], Swaps] | None = None
    gives_proofs: bool = True
    is_bare: bool = False  # its schedule is returned as the algorithm gives it


def _shape(test: Callable[[Puzzle], bool], shape: str) -> Callable[[Puzzle], str | None]:
    return lambda puzzle: None if test(puzzle) else f"it needs {shape}"


def _polynomial(
    name: str,
    refusal: Callable[[Puzzle], str | None],
    swaps: Callable[[Puzzle], Swaps],
    cost: Callable[[Puzzle], int],
) -> Method:
    def begin(run: Run) -> None:
        run.offer(swaps(run.puzzle))
        run.prove(cost(run.puzzle), Evidence(name), f"{name} formula")

    def any_refusal(puzzle: Puzzle) -> str | None:
        return refusal(puzzle) if puzzle.is_even else "its formula needs edges of equal cost"

    return Method(begin, refusal=any_refusal, cost=cost, swaps=swaps, is_bare=True)


def _two_colours(run: Run) -> None:
    puzzle, rows = run.puzzle, None
    run.offer(two_colour_swaps(puzzle, flow := two_colour_flow(puzzle)))
    if puzzle.is_tree:
        steps = length_of(puzzle, flow)
    else:  # the bound rests on the duals, and not on the solver's word
        heights = heights_of(puzzle, flow)
        steps = sum(
            h * (a - b) for h, a, b in zip(heights, puzzle.start, puzzle.target, strict=True)
        )
        rows = [[0, *(-height for height in heights)], [1, *heights]]
    run.prove(sum(puzzle.weights) * steps, DistanceEvidence(heights=rows), "two-colour formula")


def _broom_refusal(puzzle: Puzzle) -> str | None:
    if not is_broom(puzzle):
        return "it needs a broom: a star with one path attached"
    if not puzzle.is_plain:
        return "weighted or coloured brooms are an open problem; 'auto' solves them by search"
    return None


def _approximation(swaps: Callable[[Puzzle], Swaps]) -> Method:
    def begin(run: Run) -> None:
        run.offer(swaps(run.puzzle))
        run.prove(distance_bound(run.puzzle), DistanceEvidence(), "distance bound")

    return Method(
        begin, refusal=_shape(lambda puzzle: puzzle.is_tree, "a tree"), swaps=swaps, is_bare=True
    )


def _first_schedule(run: Run) -> None:
    swaps = happy_swaps(run.puzzle)
    run.offer(swaps)
    run.prove(distance_bound(run.puzzle, _grace(run)), DistanceEvidence(), "distance bound")
    if len(swaps) <= _MOST_SHORTENED and not run.is_optimal:
        run.offer(shorten(run.puzzle, swaps, _grace(run)))


def _grace(run: Run) -> Callable[[], bool]:
    """Small instances get their elementary answers in full, however short the time."""
    return run.limits.expired if run.puzzle.size > _SMALL else lambda: False


def _kernel_refusal(puzzle: Puzzle) -> str | None:
    if puzzle.size > MOST_SEARCH_VERTICES:
        return f"{puzzle.size:,} vertices are too large for its limit of {MOST_SEARCH_VERTICES}"
    if puzzle.dearest_step > MOST_WEIGHT and not has_few_arrangements(puzzle, TINY):
        what = "weights" if puzzle.is_even else "edge costs, times the weights,"
        return (
            f"the {what} are too far apart or too fine: the largest is {puzzle.dearest_step:,} "
            f"times their common divisor, against a limit of {MOST_WEIGHT:,}"
        )
    return None


def _search_refusal(puzzle: Puzzle) -> str | None:
    if puzzle.weightless > 1:
        return "two colours of weight 0 swap for free, which no rounded pair bound allows for"
    if lp_size(puzzle) > MOST_LP:
        return (
            f"{puzzle.size:,} vertices and {puzzle.colours:,} colours are too large for the pair "
            f"bound: {lp_size(puzzle):,} constraints, against a limit of {MOST_LP:,}"
        )
    return _kernel_refusal(puzzle)


def _stays_off_kernels(puzzle: Puzzle) -> bool:
    """A tiny instance is not worth the one-time compile."""
    is_tiny = has_few_arrangements(puzzle, TINY)
    return is_tiny and (puzzle.dearest_step > MOST_WEIGHT or not is_compiled())


def _search(run: Run, choices: Choices) -> None:
    if _stays_off_kernels(run.puzzle):
        dijkstra(run)
    elif ensure_compiled(run.limits, run.announce):
        from tokenswap.search.pair_search import search

        search(run)


def _begin_exhaustive(run: Run) -> None:
    run.offer(happy_swaps(run.puzzle))
    if run.proves_bound:  # its own bounds have no evidence
        run.prove(distance_bound(run.puzzle), DistanceEvidence(), "distance bound")


def _exhaustive(run: Run, choices: Choices) -> None:
    if has_few_arrangements(run.puzzle, TINY):
        dijkstra(run)
    elif ensure_compiled(run.limits, run.announce):
        from tokenswap.search.exhaustive.dijkstra import exhaustive

        exhaustive(run)


def _model(backend: str, run: Run, choices: Choices) -> None:
    """On the part of the graph that a cheaper schedule could use, where few tokens move."""
    if has_few_movers(run.puzzle) and ensure_compiled(run.limits, run.announce, TRADING):
        from tokenswap.search.few.route import first_schedules, solve_few
        from tokenswap.search.few.within import on_needed_part

        def work(part: Run) -> None:
            _first_schedule(part)
            if not part.finished():
                _whole_model(backend, part, choices)

        first_bound = run.bound
        with run.limits.until(
            time.monotonic() + min(run.limits.seconds_left() / 2, AUTO.walks_effort)
        ):
            (solve_few if choices.presolve else first_schedules)(run)
        try:
            if not run.finished() and not on_needed_part(run, work):
                _whole_model(backend, run, choices)
        except NotApplicable as refusal:
            if run.bound == first_bound:
                raise
            run.limits.stop(str(refusal))
    else:
        _whole_model(backend, run, choices)


def has_few_movers(puzzle: Puzzle) -> bool:
    colours = (
        moving_colours(puzzle) if puzzle.is_uniform and puzzle.size >= _LEAST_CUT_DOWN else None
    )
    movers = sum(puzzle.counts[colour] for colour in colours or ())
    return 0 < AUTO.vertices_per_mover * movers <= puzzle.size


def _whole_model(backend: str, run: Run, choices: Choices) -> None:
    puzzle, table = run.puzzle, None
    formulation = chosen_formulation(puzzle, backend, choices.model)
    if formulation == "layered":
        require_size(puzzle, run.bound // (2 * puzzle.dearest_step))
    if choices.presolve and _search_refusal(puzzle) is None and not _stays_off_kernels(puzzle):
        if not ensure_compiled(run.limits, run.announce):
            return
        from tokenswap.search.pair_search import presolve_model

        table = presolve_model(run)
    if formulation == "epochs":
        _epochs(backend, run)
    elif not run.finished():
        table = table if formulation == "layered" else None  # the only one that it prunes
        engine = Engine(formulation, backend, run.limits.workers, table)
        solve_alone(run, rivals(engine, puzzle, is_named=choices.model is not None))


def _epochs(backend: str, run: Run) -> None:
    if max(run.puzzle.weights) > MOST_WEIGHT:
        raise NotApplicable(
            f"the epoch model takes weights up to {MOST_WEIGHT:,} times their divisor"
        )
    if not run.finished() and ensure_compiled(run.limits, run.announce):
        from tokenswap.search.skeletons.route import solve_by_skeletons

        # The wider the gap in weight, the fewer skeletons a budget allows.
        limits = (
            light_limit(run.puzzle, ratio) for ratio in (AUTO.far_heavier, 4, LEAST_HEAVY_RATIO)
        )
        if reason := solve_by_skeletons(run, next(filter(None, limits)), backend):
            run.limits.stop(reason)


METHODS: dict[str, Method] = {
    "search": Method(_first_schedule, _search, _search_refusal),
    "exhaustive": Method(_begin_exhaustive, _exhaustive, _kernel_refusal, gives_proofs=False),
    **{
        backend: Method(_first_schedule, partial(_model, backend), gives_proofs=backend == "sat")
        for backend in BACK_ENDS
    },
    "path": _polynomial("path", _shape(is_path, "a path"), path_swaps, path_cost),
    "star": _polynomial("star", _shape(is_star, "a star"), star_swaps, star_cost),
    "broom": _polynomial("broom", _broom_refusal, broom_swaps, broom_cost),
    "ring": _polynomial(
        "ring",
        _shape(lambda p: is_ring(p) and p.is_plain, "a ring with distinct tokens of equal weight"),
        ring_swaps,
        ring_cost,
    ),
    "complete": _polynomial(
        "complete",
        _shape(
            suits_complete,
            "a complete graph, with distinct tokens or else equal weights and one repeated colour",
        ),
        complete_swaps,
        complete_cost,
    ),
    "two-colour": Method(
        _two_colours,
        refusal=_shape(lambda puzzle: puzzle.colours <= 2, "at most two colours"),
        cost=two_colour_cost,
        swaps=two_colour_swaps,
        is_bare=True,
    ),
    "happy-swap": _approximation(happy_swaps),
    "cycle": _approximation(cycle_swaps),
    "vaughan-portier": _approximation(vaughan_portier_swaps),
}


def exact_formula(puzzle: Puzzle) -> str | None:
    """The polynomial algorithm that is exact here, if there is one."""
    names = ("path", "star", "broom", "complete", "ring", "two-colour")
    return next((name for name in names if METHODS[name].refusal(puzzle) is None), None)


def gives_proofs(name: str) -> bool:
    return name == "auto" or METHODS[name].gives_proofs


def require_applicable(name: str, puzzle: Puzzle, model: str | None = None) -> None:
    if name in BACK_ENDS:
        if not has_few_movers(puzzle):  # or else that depends on the part
            chosen_formulation(puzzle, name, model)
    elif name != "auto" and (reason := METHODS[name].refusal(puzzle)) is not None:
        raise NotApplicable(f"method '{name}' does not apply to this instance: {reason}")
