import time

import numpy as np
import pytest
from hypothesis import given, settings
from support import cost_of, optimum, poor_run, puzzle_of, puzzles

import tokenswap
from tokenswap.algorithms.shorten import shorten
from tokenswap.heuristics.annealing import anneal, is_spider
from tokenswap.heuristics.descent import Descent
from tokenswap.heuristics.polish import polish
from tokenswap.heuristics.routing import Router, as_swaps


@given(puzzles(7, least=4))
def test_heuristics_give_schedules(puzzle):
    run = poor_run(puzzle)
    padded = run.cost
    Descent(run).improve(0)
    with run.limits.until(time.monotonic() + 0.02):
        Descent(run).rework(np.random.default_rng(0))
    polish(run, np.random.default_rng(0))
    assert optimum(puzzle) <= cost_of(puzzle, run.swaps) == run.cost <= padded
    assert run.evidence is None and run.bound == run.round_up(0)


def test_the_descent_may_lose_a_worker_at_any_time():
    run = poor_run(puzzle_of(tokenswap.generate("tree", 12)), workers=2)
    padded = run.cost
    with run.watched(lambda: setattr(run.limits, "workers", 1)):
        Descent(run).improve(0.2)
    assert run.cost < padded


@given(puzzles(7, "tree", least=4).filter(is_spider))
def test_annealing_keeps_a_schedule_and_never_makes_it_dearer(puzzle):
    run = poor_run(puzzle)
    before = run.cost
    cost = anneal(run, run.swaps, np.random.default_rng(0))
    assert optimum(puzzle) <= cost == cost_of(puzzle, run.swaps) <= before


def test_annealing_mends_a_poor_order():
    puzzle = puzzle_of(tokenswap.generate("spider", 30, seed=1, colours=5))
    run = poor_run(puzzle)
    run.offer(shorten(puzzle, run.swaps))
    before = run.cost
    assert anneal(run, run.swaps, np.random.default_rng(0)) < before


@settings(max_examples=300)
@given(puzzles(7))
def test_every_try_of_the_router_is_a_schedule_and_its_bound_holds(puzzle):
    router = Router(puzzle)
    assert router.least_cost() <= optimum(puzzle)
    for _ in range(6):
        assert cost_of(puzzle, as_swaps(router.route())) >= optimum(puzzle)


@pytest.mark.parametrize("graph", ["grid:40x40", "heavy-hex:9", "ring:301", "complete:30"])
@pytest.mark.parametrize("colours", [3, 200, 10**6])
def test_the_router_at_size(graph, colours):
    graph = tokenswap.read_graph(graph)
    target = (
        np.minimum(np.arange(len(graph)), colours) if colours > 3 else np.arange(len(graph)) % 3
    )
    start = np.random.default_rng(0).permutation(target)
    puzzle = puzzle_of(tokenswap.Instance.from_networkx(graph, start.tolist(), target.tolist()))
    router = Router(puzzle)
    assert puzzle.play(swaps := as_swaps(router.route())).end == puzzle.target
    assert len(swaps) <= router.far.sum() * (2 if colours == 3 else 1)
