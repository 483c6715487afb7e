import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from support import distances, examples, formula, optimum, puzzles, swapped

from tokenswap.checker.bounds.potential import make_potential, value_at
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.simple_potentials import distance_potential
from tokenswap.runtime.run import cost_step


def assert_consistent(puzzle, potential):
    value = {state: value_at(potential.phi, state) for state in distances(puzzle)}
    for state, cost in distances(puzzle).items():
        assert value[state] - value[puzzle.target] <= potential.scale * cost
        for u, v in puzzle.edges:
            price = puzzle.weights[state[u]] + puzzle.weights[state[v]]
            assert value[state] - value[swapped(state, u, v)] <= potential.scale * price


@given(puzzles())
def test_distance_bound_is_a_bound_and_the_checkers_too(puzzle):
    assert distance_bound(puzzle) == formula("distance", puzzle) <= optimum(puzzle)


@given(puzzles(5))
def test_distance_table_is_the_distance_bound(puzzle):
    potential = distance_potential(puzzle)
    assert potential.bound == distance_bound(puzzle)
    assert_consistent(puzzle, potential)


@given(puzzles(5), st.integers(0, 99))
def test_any_integers_make_a_consistent_table(puzzle, seed):
    random, colours = np.random.default_rng(seed), puzzle.colours
    phi = random.integers(-99, 99, (colours, puzzle.size) * 2)
    alpha = random.integers(-99, 99, (colours, 2 * len(puzzle.edges), colours))
    assert_consistent(puzzle, make_potential(puzzle, phi + phi.transpose(2, 3, 0, 1), alpha))


@examples(30)
@given(puzzles(5), st.sampled_from([1, 1500]))
def test_pair_bound_holds_converged_or_not(puzzle, iterations):
    lp = PairLP(puzzle)
    lp.run(iterations, lambda: False)
    potential = lp.potential()
    assert_consistent(puzzle, potential)
    assert iterations == 1 or potential.bound >= 0.98 * distance_bound(puzzle)


@given(puzzles(5))
def test_every_cycle_of_swaps_costs_a_multiple_of_the_step(puzzle):
    cost = distances(puzzle)
    for state in cost:
        for u, v in puzzle.edges:
            if state[u] != state[v]:
                price = puzzle.weights[state[u]] + puzzle.weights[state[v]]
                assert (cost[state] + price - cost[swapped(state, u, v)]) % cost_step(puzzle) == 0
