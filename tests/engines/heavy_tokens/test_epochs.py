"""The epoch model against exhaustive search, with one to three heavy tokens."""

import dataclasses

import pytest
from hypothesis import assume, given
from pysat.solvers import Solver
from support import distances, examples, heavy_trees, reference

import tokenswap
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.epochs import Epochs
from tokenswap.checker.encodings.unary import at_least, total


def least_heavy_waste(puzzle, threshold):
    """In steps: with light tokens free, a schedule costs the number of heavy steps."""
    counted = dataclasses.replace(puzzle, weights=tuple(int(w > threshold) for w in puzzle.weights))
    return distances(counted)[puzzle.start]


@examples(35)
@given(heavy_trees(7, heavy=(40,)))
def test_the_fewest_heavy_steps_are_those_of_exhaustive_search(puzzle):
    steps, base = least_heavy_waste(puzzle, 3), Epochs(puzzle, 3, 0, Clauses()).zone
    waste = (steps - base.epochs) // 2
    assume(steps < 16)
    for allowed in range(max(0, waste - 1), waste + 2):
        model = Epochs(puzzle, 3, base.base + 80 * allowed, cnf := Clauses())
        is_over = at_least(total(cnf, list(model.waste.values()), allowed + 1), allowed + 1)
        with Solver(bootstrap_with=cnf.take()) as solver:
            assert solver.solve([-is_over]) == (allowed >= waste)


@pytest.mark.no_cover
@pytest.mark.parametrize("method", ["sat", "cpsat"])
def test_light_tokens_cannot_overflow_their_way_past_heavy_ones(method):
    (case,) = (case for case in reference("small") if case["name"] == "tree-weighted-9-5")
    result = tokenswap.solve(tokenswap.Instance.from_dict(case["instance"]), method, presolve=False)
    assert (result.status, result.cost) == ("optimal", case["optimum"])
