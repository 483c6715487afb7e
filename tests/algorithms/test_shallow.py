"""The constructions that give few layers, and the complete graph with weights."""

import itertools
import random

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cost_of, formula, optimum, puzzle_of

import tokenswap
from tokenswap.algorithms.complete import complete_cost, complete_swaps
from tokenswap.algorithms.three_phases import grid_rows, three_phase_swaps
from tokenswap.problem.layers import depth_in
from tokenswap.problem.puzzle import Puzzle


def shuffled(graph, seed, share=1):
    nodes, draw = list(graph), random.Random(seed).sample
    count = round(share * len(nodes))
    moves = zip(draw(nodes, count), draw(nodes, count), strict=True)
    return tokenswap.Instance.from_networkx(graph, dict(moves))


@pytest.mark.parametrize("objective", ["cost", "depth"])
def test_a_reversed_line_takes_a_layer_a_vertex(objective):
    instance = tokenswap.Instance.from_networkx(nx.path_graph(51), list(range(51))[::-1])
    assert tokenswap.solve(instance, objective=objective, time_limit=0).depth == 51


def test_a_line_is_never_deeper_than_qiskits():
    synthesis = pytest.importorskip("qiskit.synthesis")
    for size in range(2, 60):
        pattern = random.Random(size).sample(range(size), size)
        start = sorted(range(size), key=pattern.__getitem__)
        instance = tokenswap.Instance.from_networkx(nx.path_graph(size), start)
        ours = tokenswap.solve(instance, objective="depth", time_limit=0).depth
        assert ours <= synthesis.synth_permutation_depth_lnn_kms(pattern).depth()


@pytest.mark.parametrize("objective", ["cost", "depth"])
@pytest.mark.parametrize("share", [1, 0.5])
def test_a_complete_graph_takes_two_layers(objective, share):
    result = tokenswap.solve(shuffled(nx.complete_graph(60), 1, share), objective=objective)
    assert (result.status, result.depth) == ("optimal", 2)


@given(st.integers(2, 6), st.randoms(use_true_random=True))
def test_the_formula_for_weights_on_a_complete_graph(size, random):
    edges, target = tuple(itertools.combinations(range(size), 2)), tuple(range(size))
    weights = tuple(random.choice((1, 2, 9, 10, 30)) for _ in target)
    puzzle = Puzzle(edges, tuple(random.sample(target, size)), target, weights)
    found = cost_of(puzzle, complete_swaps(puzzle))
    assert found == complete_cost(puzzle) == formula("complete", puzzle) == optimum(puzzle)


def test_a_heavy_cycle_borrows_the_lightest_token():
    weights = dict(enumerate([1, 9, 9, 9, 9]))
    instance = tokenswap.Instance.from_networkx(
        nx.complete_graph(5), [0, 2, 3, 4, 1], None, weights
    )
    result = tokenswap.solve(instance, proof=True)
    assert (result.method, result.cost, result.proof["version"]) == ("complete", 50, 7)
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@given(st.integers(2, 6), st.integers(2, 6), st.integers(0, 99), st.sampled_from([1, 0.5]))
def test_three_phases_sort_a_grid_under_any_names(rows, columns, seed, share):
    grid = nx.grid_2d_graph(rows, columns)
    names = random.Random(seed).sample(range(len(grid)), len(grid))
    puzzle = puzzle_of(
        shuffled(nx.relabel_nodes(grid, dict(zip(grid, names, strict=True))), seed, share)
    )
    first, second = three_phase_swaps(puzzle, grid_rows(puzzle), bool)
    assert puzzle.play(first).end == puzzle.play(second).end == puzzle.target
    assert min(map(depth_in, (first, second))) <= rows + columns + min(rows, columns)


def test_no_other_graph_passes_for_a_grid():
    for graph in nx.graph_atlas_g()[3:]:
        if nx.is_connected(graph) and grid_rows(puzzle_of(shuffled(graph, 0))):
            assert nx.is_isomorphic(graph, nx.grid_2d_graph(2, len(graph) // 2))
