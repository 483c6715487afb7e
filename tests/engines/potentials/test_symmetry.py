"""Automorphisms, and the two searches under them, against exhaustive search."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from support import (
    assert_refutes_and_meets,
    cost_of,
    examples,
    graph_automorphisms,
    optimum,
    orbit_labels,
    poor_run,
    puzzle_of,
    symmetric_puzzles,
)

import tokenswap
from tokenswap.checker.automorphisms import renaming
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.common.symmetry import automorphisms_of
from tokenswap.engines.potentials.bounded_search.search import BoundedSearch
from tokenswap.engines.potentials.bounded_search.space import SearchSpace
from tokenswap.engines.potentials.bounded_search.turns import proving_search
from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE
from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, certificate_for
from tokenswap.engines.potentials.simple_potentials import distance_potential
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def colour_maps(puzzle, image, ends):
    """By trying them all."""
    costs = dict(zip(map(frozenset, puzzle.edges), puzzle.costs, strict=True))
    if any(costs.get(frozenset(image[v] for v in edge)) != own for edge, own in costs.items()):
        return []
    colour = {end[v]: end[image[v]] for end in ends for v in range(puzzle.size)}
    keeps = all(end[image[v]] == colour[end[v]] for end in ends for v in range(puzzle.size))
    is_fair = all(puzzle.weights[c] == puzzle.weights[d] for c, d in colour.items())
    return [[colour[c] for c in sorted(colour)]] * (keeps and is_fair)


def usable(puzzle):
    """All that the checker accepts, also those that fix only later arrangements."""
    group = graph_automorphisms(puzzle.size, puzzle.edges)
    return [list(g) for g in group if colour_maps(puzzle, g, [puzzle.target])][-64:]


@examples(30)
@given(symmetric_puzzles(5))
def test_the_checker_accepts_just_the_automorphisms(puzzle):
    for image in itertools.permutations(range(puzzle.size)):
        assert renaming(puzzle, image) == next(
            iter(colour_maps(puzzle, image, [puzzle.target])), None
        )


@examples(60)
@given(symmetric_puzzles())
def test_those_that_are_found_have_the_orbits_of_the_whole_group(puzzle):
    def orbits(maps):
        kept = [g for g in maps if colour_maps(puzzle, g, [puzzle.start, puzzle.target])]
        return orbit_labels(range(puzzle.size), [g.__getitem__ for g in kept])

    found = automorphisms_of(puzzle)
    assert all(renaming(puzzle, image) for image in found)
    assert orbits(found) == orbits(graph_automorphisms(puzzle.size, puzzle.edges))


def test_happy_leaves_are_exchanged_two_at_a_time():
    puzzle = puzzle_of(tokenswap.generate("tkb", k=4, b=5, renumber=True))
    moved = [sum(u != v for u, v in enumerate(image)) for image in automorphisms_of(puzzle)]
    assert sorted(moved) == [2] * 6 + [20] * 4
    assert automorphisms_of(puzzle_of(tokenswap.generate("tree", 20, seed=1))) is None


def tree_of(puzzle, automorphisms):
    shares = certificate_for(potential := distance_potential(puzzle), potential.scale)
    return PairTree(puzzle, replace(shares, automorphisms=automorphisms))


@examples(100)
@given(symmetric_puzzles(plain=True))
def test_orbital_branching_loses_no_optimum(puzzle):
    for automorphisms in (automorphisms_of(puzzle), usable(puzzle)):
        assert_refutes_and_meets(tree_of(puzzle, automorphisms), optimum(puzzle))


@examples(150)
@given(symmetric_puzzles())
def test_leaving_out_symmetric_moves_loses_no_optimum(puzzle):
    run, best = poor_run(puzzle), optimum(puzzle)
    proving_search(run, distance_potential(puzzle)).widen(np.inf)
    assert run.bound == cost_of(puzzle, run.swaps) == best
    space = SearchSpace.whole(puzzle, distance_potential(puzzle))
    BoundedSearch(other := poor_run(puzzle), replace(space, automorphisms=usable(puzzle))).widen(
        np.inf
    )
    assert other.cost == best
    for automorphisms in (automorphisms_of(puzzle), usable(puzzle)):
        entry = run.certificate.entry() | {"automorphisms": automorphisms}
        check_entry(puzzle, entry, best - 1)
        with pytest.raises(CheckFailed, match="cheaper schedule"):
            check_entry(puzzle, entry, best)


def test_an_automorphism_that_moves_the_root_is_passed_over():
    path = Puzzle(((0, 1), (1, 2), (2, 3)), (3, 2, 1, 0), (0, 1, 2, 3), (1,) * 4)
    check_entry(path, entry := {"kind": "table", "automorphisms": [[3, 2, 1, 0]]}, 11)
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_entry(path, entry, 12)


def test_both_searches_shrink():
    puzzle = puzzle_of(tokenswap.generate("tk", k=3))
    sizes = []
    for automorphisms in (automorphisms_of(puzzle), None):
        space = SearchSpace.whole(puzzle, distance_potential(puzzle))
        (
            search := BoundedSearch(poor_run(puzzle), replace(space, automorphisms=automorphisms))
        ).widen(np.inf)
        sizes.append(
            [search.count, tree_of(puzzle, automorphisms).explore(38, WHOLE_TREE, 10**8).nodes]
        )
    assert (2 * np.array(sizes[0]) < sizes[1]).all()


STAR = Puzzle(((0, 1), (0, 2), (0, 3)), (0, 2, 1, 3), (0, 1, 2, 3), (1, 1, 1, 1))


@pytest.mark.parametrize(
    ("puzzle", "automorphisms", "words"),
    [
        (STAR, [[0, 1, 1, 3]], "does not keep"),
        (STAR, [[0, 1, 2, -1]], "does not keep"),
        (STAR, [[0, 2, 1, 3], [1, 0, 2, 3]], "automorphism 2 does not keep"),
        (replace(STAR, weights=(1, 1, 2, 1)), [[0, 2, 1, 3]], "does not keep"),
        (replace(STAR, edge_costs=(1, 2, 1)), [[0, 2, 1, 3]], "does not keep"),
        (Puzzle(STAR.edges, (1, 0, 1, 0), (0, 0, 1, 1), (1, 1)), [[0, 2, 1, 3]], "does not keep"),
        (STAR, [[0, 2, 1]], "not integers"),
        (STAR, [[0, 2, 1, 3]] * 65, "at most 64"),
    ],
)
def test_a_false_automorphism_is_refused(puzzle, automorphisms, words):
    with pytest.raises(CheckFailed, match=words):
        check_entry(puzzle, {"kind": "table", "automorphisms": automorphisms}, 0)
