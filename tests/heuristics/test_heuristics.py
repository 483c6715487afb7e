import time

import numpy as np
from hypothesis import given
from support import cost_of, optimum, poor_run, puzzle_of, puzzles

import tokenswap
from tokenswap.algorithms.shorten import shorten
from tokenswap.heuristics.annealing import anneal, is_spider
from tokenswap.heuristics.descent import Descent
from tokenswap.heuristics.polish import polish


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
