"""The checker's small computations, each against a plain one."""

import itertools
import math

import networkx as nx
import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import examples, price_of, puzzles, swapped, uneven_puzzles

from tokenswap.checker.bounds.few_tokens import movers_of
from tokenswap.checker.bounds.steiner_kernel import spread
from tokenswap.checker.components import cost_step
from tokenswap.problem.puzzle import Puzzle


@examples(150)
@given(st.one_of(puzzles(4), uneven_puzzles(4)))
def test_the_cost_step_divides_the_cost_of_every_round_trip(puzzle):
    paid, states, common = {puzzle.start: 0}, [puzzle.start], 0
    for state in states:
        for edge in puzzle.edges:
            cost = paid[state] + price_of(puzzle, state, *edge)
            if (child := swapped(state, *edge)) not in paid:
                paid[child] = cost
                states.append(child)
            common = math.gcd(common, cost - paid[child])
    assert common % cost_step(puzzle) == 0


def test_the_cost_step_on_a_square_with_one_dear_edge():
    edges, tokens = ((0, 1), (0, 3), (1, 2), (2, 3)), (0, 1, 2, 3)
    square = Puzzle(edges, tokens[::-1], tokens, (1, 2, 3, 4), (1, 1, 1, 2))
    assert cost_step(square) == 1


@examples(200)
@given(puzzles(9), st.randoms(use_true_random=True))
def test_costs_spread_as_far_as_they_can(puzzle, random):
    given, price = [random.choice((0, 3, 9, 99, 99)) for _ in puzzle.start], random.randint(0, 3)
    costs, order = list(given), np.argsort(given).tolist()
    first, ends = [0, *itertools.accumulate(puzzle.degrees)], [*itertools.chain(*puzzle.neighbours)]
    spread(first, ends, costs, order, [0] * puzzle.size, price)
    far = dict(nx.all_pairs_shortest_path_length(nx.Graph(puzzle.edges)))
    assert costs == [min(c + price * far[u][v] for u, c in enumerate(given)) for v in sorted(far)]


@given(puzzles(6, weights=None), st.integers(0, 3))
def test_the_vertices_within_a_detour(puzzle, excess):
    far = dict(nx.all_pairs_shortest_path_length(nx.Graph(puzzle.edges)))
    for ways in movers_of(puzzle):
        detours = {v: min(far[s][v] + far[v][t] - far[s][t] for s, t in ways.trips) for v in far}
        assert ways.near(excess) == {v for v, detour in detours.items() if detour <= excess}
