"""Cube and conquer, and its kind of proof, against exhaustive search."""

import itertools
import json
import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import (
    ROOT,
    cost_of,
    examples,
    optimum,
    poor_run,
    puzzle_of,
    puzzles,
    stored_proof,
    symmetric_puzzles,
    tune,
)

import tokenswap
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.common.symmetry import automorphisms_of
from tokenswap.engines.potentials.branch_and_bound import cube_and_conquer
from tokenswap.engines.potentials.branch_and_bound.aimed_tree import AimedTree
from tokenswap.engines.potentials.branch_and_bound.cube_and_conquer import CubeAttempt, preorder
from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, certificate_for
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.engines.potentials.simple_potentials import distance_potential
from tokenswap.engines.potentials.training import Training
from tokenswap.engines.potentials.tuning import BRANCH, TRAINING
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

PLAIN = puzzles(7, colours=False, weights=None) | symmetric_puzzles(plain=True)
STAR = Puzzle(((0, 1), (0, 2), (0, 3), (0, 4)), (0, 2, 1, 4, 3), tuple(range(5)), (1,) * 5)


def weak_tree(puzzle):
    shares = certificate_for(potential := distance_potential(puzzle), potential.scale)
    return PairTree(puzzle, replace(shares, automorphisms=automorphisms_of(puzzle)))


def halved(tree, budget, cubes, times, width):
    estimate = tree.estimate(budget, width, np.random.default_rng(0), lambda: False, cubes)
    if not times or not (halves := estimate.halves()):
        return [cubes]
    return [own for half in halves for own in halved(tree, budget, half.cubes, times - 1, width)]


def entry_of(tree, splits, count):
    shares = tree.shares.entry()
    return shares | {"kind": "cubes", "splits": splits, "partitions": [shares] * count}


@examples(80)
@given(PLAIN, st.integers(0, 4), st.sampled_from([2, 10_000]), st.sampled_from([0, 4]))
def test_the_pieces_cover_the_tree(puzzle, times, width, below):
    tree, best = weak_tree(puzzle), optimum(puzzle)
    pieces = halved(tree, best - below, [WHOLE_TREE], times, width)
    cubes = tree.unrefuted(best, [*itertools.chain(*pieces)])
    found = [tree.explore(best, cube, 10**9).found for cube in cubes]
    assert {cost_of(puzzle, swaps) for swaps in found if swaps} == {best}
    check_entry(puzzle, entry := entry_of(tree, preorder(pieces), len(pieces)), best - 4)
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_entry(puzzle, entry, best)


def test_an_unthinned_estimate_counts_each_half():
    puzzle = puzzle_of(tokenswap.generate("tree", 8, seed=2, far=True))
    tree, budget, random = weak_tree(puzzle), optimum(puzzle) - 4, np.random.default_rng(0)
    whole = tree.estimate(budget, 10**6, random, lambda: False)
    for cubes, nodes in whole.halves():
        assert nodes == tree.estimate(budget, 10**6, random, lambda: False, cubes).nodes
        assert 0.25 * whole.nodes < nodes < 0.75 * whole.nodes


def split_finely(patch, puzzle, pieces):
    tune(patch, BRANCH, piece_work=1e-9)
    tune(patch, TRAINING, samples=20)
    patch.setattr(cube_and_conquer, "_MOST_SHARES", pieces * 2 * puzzle.size**2 * len(puzzle.arcs))


@examples(25)
@given(PLAIN | puzzles(8, "tree", least=7, colours=False, weights=None), st.integers(1, 2))
def test_an_attempt_refutes_and_meets(puzzle, workers):
    run, best = poor_run(puzzle, workers=workers), optimum(puzzle)
    assume(best >= 4)
    run.prove(best - 4, None, "test")
    (lp := PairLP(puzzle)).order.begin()
    lp.follow([Round(1, 15)] * 2, lambda: False)
    root = AimedTree(Training(run, lp, backwards=False))
    with pytest.MonkeyPatch.context() as patch:
        split_finely(patch, puzzle, 4)
        # Barely trained, so that the trees are large enough to split.
        patch.setattr(cube_and_conquer, "_RETRAINING", [Round(1, 3)] * 2)
        assert CubeAttempt.begun(root).settle(1e10) and run.bound == best
        check_entry(puzzle, entry := run.certificate.entry(), best - 4)
        with pytest.raises(CheckFailed, match="cheaper schedule"):
            check_entry(puzzle, entry, best)
        CubeAttempt.begun(root).settle(1e10)
    assert cost_of(puzzle, run.swaps) == best


def test_no_short_list_of_splits_hides_the_optimum():
    tree, best, accepted = weak_tree(STAR), optimum(STAR), 0
    for length in range(6):
        for splits in itertools.product((-1, 0, 1, 2), repeat=length):
            entry = entry_of(tree, list(splits), 1)
            with pytest.raises(CheckFailed) as refusal:
                check_entry(STAR, entry, best)
            accepted += "cheaper schedule" in str(refusal.value)
    assert accepted > 10


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        ({"splits": [0, -1]}, "leaves out a branch"),
        ({"splits": [-1, -1]}, "too many"),
        ({"splits": [-2]}, "out of range"),
        ({"splits": [4, -1, -1]}, "out of range"),
        ({"splits": [0, 0, -1, -1, -1]}, "closed"),
        ({"splits": [0, -1, 0, -1, -1]}, "closed"),
        ({"splits": [0, 1, -1, -1], "automorphisms": []}, "leaves out a branch"),
        ({"splits": [-1.0]}, "not integers"),
        ({"partitions": [[]]}, "must be an object"),
        ({"partitions": [{}]}, "scale"),
    ],
)
def test_malformed_splits_are_refused(edit, cause):
    entry, budget = entry_of(weak_tree(STAR), [0, 1, -1, -1], 1), optimum(STAR) - 4
    check_entry(STAR, entry, budget)  # edge 1 is symmetric to edge 0, so it has one branch
    with pytest.raises(CheckFailed, match=cause):
        check_entry(STAR, entry | edit, budget)


def test_each_piece_is_searched_under_its_own_partition():
    stored = stored_proof("v8-cubes")
    (entry,), instance = (
        stored["proof"]["components"],
        tokenswap.Instance.from_dict(stored["instance"]),
    )
    for at, partition in enumerate(entry["partitions"]):
        partitions = [*entry["partitions"]]
        partitions[at] = partition | {"alpha": (np.array(partition["alpha"]) - 10**6).tolist()}
        with pytest.raises(CheckFailed, match="walking in a circle"):
            check_entry(puzzle_of(instance), entry | {"partitions": partitions}, entry["cost"] - 4)


def test_a_stored_checkpoint_with_pieces_goes_on(tmp_path):
    stored = json.loads((ROOT / "tests/stored/checkpoint-v3-cubes.json").read_text())
    instance = tokenswap.Instance.from_dict(stored["instance"])
    shutil.copy(ROOT / "tests/stored/checkpoint-v3-cubes.bin", path := tmp_path / "saved")
    result = tokenswap.solve(instance, "search", checkpoint=path, proof=True)
    verdict = tokenswap.verify(instance, result, result.proof)
    assert result.cost == stored["optimum"] and verdict.proven_optimal
    assert "cubes" in verdict.rests_on["kinds"]
