"""Order cuts and tightening, against exhaustive search, with trained and with arbitrary weights."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import (
    assert_refutes_and_meets,
    cost_of,
    distances,
    examples,
    optimum,
    poor_run,
    puzzle_of,
    puzzles,
    swapped,
)

import tokenswap
from tokenswap.checker.bounded_search import search as sweep
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.bounds.potential import value_at
from tokenswap.checker.context import Context
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.heavy_tokens import beam_search
from tokenswap.engines.heavy_tokens.beam_search import improve_by_beam
from tokenswap.engines.potentials.bounded_search.chain_moves import ChainMoves
from tokenswap.engines.potentials.bounded_search.space import SearchSpace
from tokenswap.engines.potentials.bounded_search.turns import proving_search
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, certificate_for
from tokenswap.engines.potentials.cost_partition import tightened
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.engines.potentials.order_cuts import cut_shares, far_sides, rebate, with_cuts
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


@st.composite
def with_any_cuts(draw, most, **options):
    """A tree, and a table with cuts on any crossings that the target makes."""
    puzzle = draw(puzzles(most, "tree", colours=False, least=4, **options))
    random = np.random.default_rng(draw(st.integers(0, 999)))
    (lp := PairLP(puzzle)).run(draw(st.sampled_from([1, 300])), lambda: False)
    made = far_sides(puzzle)[:, np.argsort(puzzle.target)]
    rows = [
        [
            n
            for c in random.permutation(puzzle.size)[:3]
            for n in (c, random.choice(made[:, c].nonzero()[0]))
        ]
        for _ in range(12)
    ]
    weights = random.integers(lp.resolution // draw(st.sampled_from([3, 100])), size=len(rows))
    return puzzle, with_cuts(puzzle, *lp.rounded(), np.column_stack([rows, weights]))


def rebate_at(puzzle, cuts, state):
    return rebate(Puzzle(puzzle.edges, state, puzzle.target, puzzle.weights), cuts)


def heights(puzzle, potential):
    floor = value_at(potential.phi, puzzle.target)
    return {
        state: value_at(potential.phi, state) - floor - rebate_at(puzzle, potential.cuts, state)
        for state in distances(puzzle)
    }


@examples(30)
@given(with_any_cuts(5))
def test_no_swap_is_charged_more_than_the_rebate_falls(case):
    puzzle, potential = case
    shares, checkers = (
        cut_shares(puzzle, potential.cuts),
        Cuts(puzzle, {"cuts": potential.cuts.tolist()}),
    )
    left = {state: checkers.rebate(state) for state in distances(puzzle)}
    assert left == {state: rebate_at(puzzle, potential.cuts, state) for state in left}
    assert all((checkers.shares(arc) == shares[:, arc]).all() for arc in range(len(puzzle.arcs)))
    for state, (e, (u, v)) in itertools.product(left, enumerate(puzzle.edges)):
        moves = (state[u], 2 * e), (state[v], 2 * e + 1)
        charged = sum(shares[c, arc, k, b] for c, arc in moves for b, k in enumerate(state))
        assert charged <= left[state] - left[swapped(state, u, v)]


@examples(40)
@given(st.one_of(with_any_cuts(5), st.tuples(puzzles(5), st.none())))
def test_tightening_raises_a_bound_and_keeps_it_consistent(case):
    puzzle, potential = case
    if potential is None:
        (lp := PairLP(puzzle)).run(100, lambda: False)
        potential = lp.potential()
    tight = tightened(puzzle, potential)
    before, after = heights(puzzle, potential), heights(puzzle, tight)
    assert tight.scale <= potential.scale and tight.height == after[puzzle.start]
    for state, (u, v) in itertools.product(after, puzzle.edges):
        cost = puzzle.weights[state[u]] + puzzle.weights[state[v]]
        assert before[state] <= after[state] <= after[swapped(state, u, v)] + tight.scale * cost


@examples(60)
@given(with_any_cuts(7, weights=None))
def test_now_or_never_is_exact_under_cuts(case):
    puzzle, potential = case
    assert_refutes_and_meets(
        PairTree(puzzle, certificate_for(potential, potential.scale)), optimum(puzzle)
    )


@pytest.mark.parametrize("threshold", [0, 10**9], ids=["compiled", "interpreted"])
@examples(40)
@given(with_any_cuts(6))
def test_the_sweep_is_exact_under_cuts(monkeypatch, threshold, case):
    monkeypatch.setattr(sweep, "_WORTH_COMPILING", threshold)
    puzzle, potential = case
    proving_search(run := poor_run(puzzle), tightened(puzzle, potential)).widen(np.inf)
    assert run.bound == cost_of(puzzle, run.swaps) == optimum(puzzle)
    check_entry(puzzle, run.certificate.entry(), run.budget, Context(2))
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_entry(puzzle, run.certificate.entry(), run.cost, Context(2))


@given(with_any_cuts(5))
def test_a_beam_that_holds_everything_is_exact_under_cuts(monkeypatch, case):
    monkeypatch.setattr(beam_search, "_OPEN_MARGIN", 1000)  # or it drops the dearest children
    improve_by_beam(run := poor_run(case[0]), ChainMoves(SearchSpace.whole(*case)), 2000)
    assume(run.puzzle.is_uniform)  # otherwise its levels are too coarse to promise that
    assert run.cost == optimum(run.puzzle)


def test_trained_cuts_raise_the_bound():
    puzzle = puzzle_of(tokenswap.generate("tree", 18, seed=2))
    (lp := PairLP(puzzle)).run(2000, lambda: False)
    without = lp.potential()
    assert lp.order.begin()
    lp.follow([*[Round(2, 150)] * 8, Round(0.2, 1000, revises_cuts=False)], lambda: False)
    potential = lp.potential()
    assert without.height / without.scale + 0.4 < potential.height / potential.scale <= 2 * 65


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ([0, 1, 1, 1, 1, 1, 5], "three different"),
        ([0, 1, 1, 0, 2, 2, -5], "negative weight"),
        ([0, 1, 1, 0, 2, 99, 5], "token or arc"),
        ([0, 0, 1, 0, 2, 2, 5], "not done at the target"),
        ([0, 1, 1, 0, 2, 2, 10**30], "too large"),
    ],
)
def test_the_checker_refuses_an_unsound_cut(row, words):
    star = Puzzle(((0, 1), (0, 2), (0, 3)), (1, 2, 3, 0), (0, 1, 2, 3), (1, 1, 1, 1))
    assert Cuts(star, {"cuts": [[0, 1, 1, 0, 2, 2, 5]]}).rebate(star.start) == 5
    with pytest.raises(CheckFailed, match=words):
        Cuts(star, {"cuts": [row]})
    ring = Puzzle((*star.edges, (1, 2)), star.start, star.target, star.weights)
    with pytest.raises(CheckFailed, match="need a tree"):
        Cuts(ring, {"cuts": [row]})
