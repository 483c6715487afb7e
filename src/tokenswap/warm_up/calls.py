"""One call of each kernel, on a tiny puzzle. Importing this loads them all."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tokenswap.bounds.live_phases import LivePhases
from tokenswap.bounds.pair_lp import PairLP
from tokenswap.bounds.phase_lp import PhaseLP
from tokenswap.bounds.steiner import compiled_spread, steiner_bound
from tokenswap.bounds.table import distance_table
from tokenswap.bounds.tightening import tightened
from tokenswap.bounds.tuning import Stage
from tokenswap.heuristics import routing_kernel, web_kernel
from tokenswap.heuristics.chain import Chain, Cooling, Terms
from tokenswap.heuristics.layering import Layering
from tokenswap.heuristics.routing import Router, adjacency, distance_matrix
from tokenswap.heuristics.shifting import Shifter
from tokenswap.problem.puzzle import Puzzle
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.components import check_component
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Run
from tokenswap.search.exhaustive.dijkstra import exhaustive
from tokenswap.search.now_or_never.frontier import WHOLE_TREE
from tokenswap.search.now_or_never.tree import PairTree, shares_of
from tokenswap.search.optima.tracing import traced
from tokenswap.search.sweep.retraining import proving_sweep
from tokenswap.search.sweep.widening import Sweep
from tokenswap.states.course import Course

_STAR = Puzzle(((0, 1), (0, 2), (0, 3)), (0, 2, 1, 3), (0, 1, 2, 3), (1, 1, 1, 1))


def _poor_run() -> Run:
    run = Run(_STAR, Limits(workers=1))
    run.offer([(0, 1), (0, 2), (0, 1), (0, 3), (0, 3)])
    return run


def _routing() -> None:
    Router(_STAR).route()
    spare = np.empty((2, _STAR.size), np.int32)
    routing_kernel.spread(*adjacency(_STAR)[:2], 0, *spare)
    distance_matrix(_STAR)
    steiner_bound(_STAR, [(1, 2), (2, 1)], compiled_spread())


def _trading() -> None:
    """Two tokens go the long way round a ring, which calls for a turn."""
    way = [(v, v + 1) for v in range(5)]
    terms = Terms(Puzzle((*way, (0, 5)), (5, 1, 2, 3, 4, 0), tuple(range(6)), (1,) * 6))
    swaps, colours = np.array(way + way[-2::-1], np.int32), np.arange(6, dtype=np.uint32)
    chain = Chain(terms, colours, swaps, 0)
    chain.advance(Cooling(terms, 1, 0, 1), 1)
    web_kernel.play(colours, chain.schedule()[1])


def _shifting() -> None:
    Shifter(_STAR).cheapened(_poor_run().swaps, 5, 1, lambda: False)


def _layering() -> None:
    Layering(_STAR).thinned(_poor_run().swaps, 5, np.random.default_rng(0), lambda: False)


def _tables() -> None:
    lp = PairLP(_STAR)
    lp.order.begin()
    lp.follow([Stage(1, 1)] * 2, lambda: False)
    tightened(_STAR, lp.table())
    phases = LivePhases(replace(_STAR, weights=(9, 2, 1, 1)), 2, [(0, 3), (0, 3)])
    PhaseLP(phases).run(1, lambda: False)


def _searches() -> None:
    run, table = _poor_run(), distance_table(_STAR)
    tree = PairTree(_STAR, shares_of(table, table.scale))
    tree.survey(run.budget, 1, np.random.default_rng(0), lambda: False)
    tree.explore(run.budget, WHOLE_TREE, 100)
    proving_sweep(run, table).widen(100)
    exhaustive(_poor_run())


def _tracing() -> None:
    sweep = Sweep(_poor_run(), Course.in_every_order(_STAR, distance_table(_STAR)))
    sweep.cover(6, 100)
    traced(sweep)


def _checker() -> None:
    require_refutation(1, [[1], [-1]], "0")
    no_shares = np.zeros((4, 6, 4), int).tolist()
    entry = {"kind": "branch", "scale": 1, "alpha": no_shares, "beta": no_shares}
    check_component(replace(_STAR, start=(0, 2, 3, 1)), entry, 6)
    line, tokens = tuple((v, v + 1) for v in range(7)), tuple(range(8))
    check_component(Puzzle(line, tokens[::-1], tokens, (1,) * 8), {"kind": "table"}, 30)


CALLS: dict[str, Callable[[], None]] = {
    "routing": _routing,
    "trading": _trading,
    "shifting": _shifting,
    "layering": _layering,
    "tables": _tables,
    "searches": _searches,
    "tracing": _tracing,
    "checker": _checker,
}
