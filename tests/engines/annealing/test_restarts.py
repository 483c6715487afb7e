"""Peelings and restarts give valid schedules, and find the use of idle tokens."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cost_of, examples, optimum, poor_run, puzzle_of, puzzles, uneven_puzzles

import tokenswap
from tokenswap.engines.annealing.markov_chain import KernelPuzzle
from tokenswap.engines.annealing.peeling import Peeler, try_peelings
from tokenswap.engines.annealing.restarts import Restarts
from tokenswap.engines.annealing.router import as_swaps
from tokenswap.studies.constructions import rotated_legs_schedule


@examples(100)
@given(puzzles(12, "tree"), st.integers(0, 999))
def test_every_peeling_reaches_the_target(puzzle, seed):
    peeler, random = Peeler(puzzle), np.random.default_rng(seed)
    for _ in range(5):
        assert puzzle.play(as_swaps(peeler.draw(random))).end == puzzle.target


@pytest.mark.parametrize(("k", "b"), [(20, 2), (45, 2), (20, 3), (16, 7)])
def test_peeling_alone_beats_the_papers_schedule(k, b):
    run = poor_run(puzzle_of(tokenswap.generate("tkb", k=k, b=b, renumber=True)))
    try_peelings(run)
    assert len(run.swaps) <= len(rotated_legs_schedule(k, b))


@examples(40)
@given(st.one_of(puzzles(6, weights=(0, 1, 5)), uneven_puzzles(6)), st.integers(0, 999))
def test_a_restart_keeps_a_valid_schedule(puzzle, seed):
    run = poor_run(puzzle)
    Restarts(run, KernelPuzzle(puzzle)).make(0, bool, np.random.default_rng(seed))
    assert cost_of(puzzle, run.swaps) == run.cost >= optimum(puzzle)


def test_restarts_find_the_use_of_happy_leaves():
    run = poor_run(puzzle_of(tokenswap.generate("tk", k=7, renumber=True)))
    restarts, random = Restarts(run, KernelPuzzle(run.puzzle)), np.random.default_rng(0)
    for _ in range(200):
        if len(run.swaps) > 101:
            restarts.make(5000, bool, random)
    assert len(run.swaps) == 101  # 105 with the leaves fixed
