import itertools
import random
from random import Random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cost_of, distances, examples, formula, instance_of, optimum, puzzle_of, puzzles

import tokenswap
from tokenswap.algorithms.broom import broom_cost, broom_swaps
from tokenswap.algorithms.broom_variants import kawahara_swaps, vaughan_swaps
from tokenswap.algorithms.cycle import cycle_swaps
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.path import larger_before
from tokenswap.algorithms.shorten import shorten
from tokenswap.algorithms.vaughan_portier import vaughan_portier_swaps
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.problem.options import METHOD_NAMES
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.solving.methods import METHODS
from tokenswap.studies.tree_shapes import spider_edges

APPROXIMATIONS = [happy_swaps, cycle_swaps, vaughan_portier_swaps]


def assert_exact(name, puzzle):
    method = METHODS[name]
    assert method.refusal(puzzle) is None
    best = optimum(puzzle)
    assert cost_of(puzzle, method.swaps(puzzle)) == method.cost(puzzle) == best
    assert formula("distance" if name == "two-colour" else name, puzzle) == best


@given(puzzles(shape="path"))
def test_path(puzzle):
    assert_exact("path", puzzle)


@examples(200)
@given(puzzles(shape="star"))
def test_star(puzzle):
    assert_exact("star", puzzle)


@given(puzzles(9, shape="tree", colours=2))
def test_two_colours(puzzle):
    assert_exact("two-colour", puzzle)


@pytest.mark.parametrize("leaves", range(2, 6))
def test_every_placement_on_every_broom_of_seven(leaves):
    edges, target = tuple(spider_edges([1] * leaves + [6 - leaves])), tuple(range(7))
    for start, best in distances(Puzzle(edges, target, target, (1,) * 7)).items():
        puzzle = Puzzle(edges, start, target, (1,) * 7)
        assert broom_cost(puzzle) == formula("broom", puzzle) == best
        for algorithm in (broom_swaps, vaughan_swaps, kawahara_swaps):
            assert cost_of(puzzle, algorithm(puzzle)) == best


@given(puzzles(shape="broom", colours=False, weights=None))
def test_broom_under_any_names(puzzle):
    assert_exact("broom", puzzle)


@pytest.mark.parametrize("seed", range(20))
def test_large_brooms_agree(seed):
    puzzle = puzzle_of(tokenswap.generate("broom", 60, seed=seed))
    costs = {cost_of(puzzle, f(puzzle)) for f in (broom_swaps, vaughan_swaps, kawahara_swaps)}
    assert costs == {broom_cost(puzzle)}


@pytest.mark.parametrize("size", [2047, 2048, 2500])
def test_vectorised_inversions(size):
    values = random.Random(size).sample(range(size), size)
    assert larger_before(values) == [
        sum(earlier > value for earlier in values[:at]) for at, value in enumerate(values)
    ]


def test_a_long_coloured_path_is_priced_like_its_schedule():
    random_, target = random.Random(0), [v // 3 % 50 for v in range(2500)]
    start = [c for at in range(0, 2500, 20) for c in random_.sample(target[at : at + 20], 20)]
    puzzle = Puzzle(tuple(spider_edges([2499])), tuple(start), tuple(target), tuple(range(1, 51)))
    assert METHODS["path"].cost(puzzle) == formula("path", puzzle) > 0
    assert tokenswap.solve(instance_of(puzzle)).cost == formula("path", puzzle)


@pytest.mark.parametrize("algorithm", APPROXIMATIONS)
@examples(150)
@given(puzzles(7, shape="tree", weights=None))
def test_approximations_are_within_two_and_fix_happy_leaves(algorithm, puzzle):
    swaps = algorithm(puzzle)
    assert cost_of(puzzle, swaps) <= 2 * distance_bound(puzzle) <= 2 * optimum(puzzle)
    for vertex in itertools.chain(*swaps):
        assert puzzle.degrees[vertex] > 1 or puzzle.start[vertex] != puzzle.target[vertex]


@pytest.mark.parametrize("algorithm", APPROXIMATIONS)
@pytest.mark.parametrize("family", ["tree", "spider", "star", "path"])
def test_approximations_on_larger_trees(algorithm, family):
    for seed, colours in itertools.product(range(10), (None, 5)):
        puzzle = puzzle_of(tokenswap.generate(family, 60, seed=seed, colours=colours))
        assert cost_of(puzzle, algorithm(puzzle)) <= 2 * distance_bound(puzzle)


@given(puzzles(9, weights=(1, 1, 5)))
def test_shortening_keeps_a_schedule_valid_and_no_dearer(puzzle):
    there = random.Random(0).choices(puzzle.edges, k=12)
    swaps = there + there[::-1] + happy_swaps(puzzle)
    assert cost_of(puzzle, shorten(puzzle, swaps)) <= cost_of(puzzle, swaps)
    assert not puzzle.is_uniform or len(shorten(puzzle, swaps)) < len(swaps)


@pytest.mark.parametrize(
    ("family", "extra", "route"),
    [
        ("path", {"weights": 9, "colours": 4}, "path"),
        ("star", {"weights": 9, "colours": 40}, "star"),
        ("broom", {}, "broom"),
        ("tree", {"weights": 9, "colours": 2}, "two-colour"),
    ],
)
def test_auto_takes_the_exact_route(family, extra, route):
    instance = tokenswap.generate(family, 120, **extra)
    result, priced = (
        tokenswap.solve(instance, proof=True),
        tokenswap.solve(instance, cost_only=True),
    )
    assert (result.method, result.status) == (priced.method, priced.status) == (route, "optimal")
    assert (priced.cost, priced.swaps) == (result.cost, None)
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@pytest.mark.parametrize("method", ["path", "star", "broom", "two-colour"])
def test_a_method_refuses_other_shapes(method):
    with pytest.raises(ValueError, match=f"method '{method}' does not apply"):
        tokenswap.solve(tokenswap.generate("happy-leaf"), method)


def test_weighted_brooms_go_to_the_exact_solver():
    instance = tokenswap.generate("broom", 7, legs=3, weights=9)
    with pytest.raises(ValueError, match="open problem"):
        tokenswap.solve(instance, "broom")
    assert tokenswap.solve(instance).method == "exhaustive"


@given(puzzles(4, shape="path"))
def test_every_method_is_listed_and_honest(puzzle):
    assert ("auto", *METHODS) == METHOD_NAMES
    instance = instance_of(puzzle)
    best = tokenswap.solve(instance, "exhaustive").cost
    for method in ("happy-swap", "cycle", "vaughan-portier"):
        result = tokenswap.solve(instance, method)
        assert result.lower_bound <= best <= result.cost


@pytest.mark.parametrize("shape", ["ring", "complete"])
@examples(100)
@given(st.integers(3, 7), st.integers(1, 4), st.randoms(use_true_random=True))
def test_rings_and_complete_graphs_are_exact_with_proofs(shape, size, blanks, random):
    graph = nx.cycle_graph(size) if shape == "ring" else nx.complete_graph(size)
    graph = nx.relabel_nodes(graph, dict(enumerate(random.sample(range(size), size))))
    target = [max(0, v - (blanks - 1) * (shape == "complete")) for v in range(size)]
    instance = tokenswap.Instance.from_networkx(graph, random.sample(target, size), target)
    result = tokenswap.solve(instance, shape, proof=True)
    assert result.lower_bound == result.cost == optimum(puzzle_of(instance)) // 2
    assert tokenswap.solve(instance, shape, cost_only=True).cost == result.cost
    assert formula(shape, puzzle_of(instance)) == 2 * result.cost
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@pytest.mark.parametrize("graph", ["ring:40", "ring:401", "complete:20"])
def test_auto_proves_large_rings_and_complete_graphs(graph):
    graph = tokenswap.read_graph(graph)
    instance = tokenswap.Instance.from_networkx(
        graph, Random(1).sample(range(len(graph)), len(graph))
    )
    result = tokenswap.solve(instance, proof=True)
    assert result.method in ("ring", "complete")
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@pytest.mark.parametrize("shape", ["ring", "complete"])
def test_their_formulas_vouch_for_no_other_graph(shape):
    with pytest.raises(CheckFailed, match="is not one"):
        formula(shape, puzzle_of(tokenswap.generate("happy-leaf")))
    assert tokenswap.certify(shape, max_vertices=5).optimal


@examples(150)
@given(puzzles(6, weights=(0, 1, 2, 9)))
def test_the_two_oracles_agree(puzzle):
    assert optimum(puzzle) == distances(puzzle)[puzzle.start]
