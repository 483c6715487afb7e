import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_refutes_and_meets, examples, optimum, puzzle_of, puzzles

import tokenswap
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree
from tokenswap.engines.potentials.lp.closed_pairs import packed_pairs
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.runtime.certificates import BranchCertificate


def never():
    return False


def tree_of(lp):
    alpha, beta, cuts = lp.shares(0)
    cuts = cuts if len(cuts) else None
    shares = BranchCertificate(
        backwards=False, alpha=alpha, beta=beta, cuts=cuts, scale=lp.resolution
    )
    return PairTree(lp.puzzle, shares)


def trained(puzzle, budget, *, sees_closed, turns=3):
    random, lp, draws, closed = np.random.default_rng(0), PairLP(puzzle), [], []
    lp.run(300, never)
    for _ in range(turns):
        tokens, pairs = tree_of(lp).estimate(budget, 300, random, never).draw(1000, random)
        draws, closed = [*draws, tokens], [*closed, pairs]
        lp.aim_at_samples(draws, random, closed if sees_closed else ())
        lp.follow([Round(1.5, 300)], never)
    return lp


@examples(60)
@given(puzzles(7, colours=False, weights=None, least=4), st.integers(0, 999), st.booleans())
def test_now_or_never_is_exact_whatever_pairs_were_closed(puzzle, seed, has_cuts):
    random, lp = np.random.default_rng(seed), PairLP(puzzle)
    lp.run(50, never)
    if has_cuts:
        lp.order.begin()
    samples = random.permuted(np.tile(np.arange(puzzle.size), (20, 1)), axis=1)
    closed = random.random((20, puzzle.size**2)) < random.random(puzzle.size**2) / 2
    lp.aim_at_samples([samples], random, [packed_pairs(closed)])
    lp.follow([Round(2, 40)] * 2, never)
    assert_refutes_and_meets(tree_of(lp), optimum(puzzle))


@pytest.fixture(scope="module")
def hard():
    instance = tokenswap.generate("tree", 16, seed=2)
    return puzzle_of(instance), 2 * tokenswap.solve(instance, workers=1).cost


def test_seeing_closed_pairs_shrinks_the_tree(hard):
    random = np.random.default_rng(1)
    blind, seeing = (
        tree_of(trained(*hard, sees_closed=sees)).estimate(hard[1], 1000, random, never).nodes
        for sees in (False, True)
    )
    assert 2 * seeing < blind


def test_a_restored_lp_takes_the_same_steps(hard):
    lp, other = trained(*hard, sees_closed=True, turns=1), PairLP(hard[0])
    other.restore(lp.state())
    assert len(other.closed.split)
    samples, closed = (
        tree_of(lp).estimate(hard[1], 50, rng := np.random.default_rng(0), never).draw(50, rng)
    )
    for own in (lp, other):
        own.aim_at_samples([samples], np.random.default_rng(0), [closed])
        own.follow([Round(1, 20)], never)
    assert all((a == b).all() for a, b in zip(lp.shares(0), other.shares(0), strict=True))
