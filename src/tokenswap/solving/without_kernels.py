"""What a solve can do while its kernels are compiled: route in plain Python, and run a model."""

from __future__ import annotations

import contextlib
import copy
import itertools
from collections.abc import Callable
from random import Random

from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.engines.depth.stages import depth_model_beside
from tokenswap.engines.depth.tuning import MOST_MODEL_VERTICES
from tokenswap.engines.sat.formulations.table import chosen_formulation
from tokenswap.engines.sat.stages import solvers_of
from tokenswap.problem.errors import NotApplicable
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime import clock
from tokenswap.runtime.child import Child, ChildDied
from tokenswap.runtime.depth_run import DepthRun
from tokenswap.runtime.run import Run
from tokenswap.runtime.stage import ModelSolver

_SHARE, _MOST_SECONDS = 0.5, 0.3  # for the tries, before a model
_MOST_SECONDS_ALONE = 3.0  # the same with no model; later tries gain little, and slow the compile
_MOST_TREE, _MOST_GRAPH = 200, 16  # vertices; a model would get nowhere on more


def work_until(run: Run, is_ready: Callable[[], bool]) -> None:
    solver, seconds = _model_for(run), _MOST_SECONDS_ALONE
    if solver is not None:
        seconds = min(_SHARE * run.limits.seconds_left(), _MOST_SECONDS)
    end = clock.now() + seconds
    _try_renumbered(run, lambda: clock.now() > end or is_ready() or run.finished())
    if solver is None or is_ready() or run.finished():
        return
    limits = copy.copy(run.limits)
    limits.workers = limits.most_workers = 1
    limits.give_way = lambda: limits.stop("the kernels are ready") if is_ready() else None
    with contextlib.suppress(ChildDied), Child() as child:
        solver(run, limits, child)
    run.method = "sat" if run.is_optimal and run.proved_by.endswith("model") else run.method


def _model_for(run: Run) -> ModelSolver | None:
    puzzle = run.puzzle
    if isinstance(run, DepthRun):
        return depth_model_beside(0).solver if puzzle.size <= MOST_MODEL_VERTICES else None
    if puzzle.size > (_MOST_TREE if puzzle.is_tree else _MOST_GRAPH):
        return None
    try:
        return solvers_of(puzzle, chosen_formulation(puzzle, "sat", None), "sat")[0]
    except NotApplicable:
        return None


def _try_renumbered(run: Run, should_stop: Callable[[], bool]) -> None:
    """The happy-swap algorithm breaks ties by the vertices' numbers. It also runs backwards."""
    puzzle, random = run.puzzle, Random(clock.seeded())
    for turn in itertools.takewhile(lambda _: not should_stop(), itertools.count()):
        old = random.sample(range(puzzle.size), puzzle.size)
        new = {vertex: at for at, vertex in enumerate(old)}
        order = random.sample(range(len(puzzle.edges)), len(puzzle.edges))
        pairs = ((new[u], new[v]) for u, v in map(puzzle.edges.__getitem__, order))
        edges = tuple((min(pair), max(pair)) for pair in pairs)
        costs = puzzle.edge_costs and tuple(puzzle.costs[at] for at in order)
        way = -1 if turn % 2 else 1
        start, target = (tuple(end[v] for v in old) for end in (puzzle.start, puzzle.target)[::way])
        own = Puzzle(edges, start, target, puzzle.weights, costs or None)
        swaps = shorten(own, happy_swaps(own), should_stop)
        run.offer([(old[u], old[v]) for u, v in swaps[::way]])
