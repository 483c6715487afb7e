"""Moves that the checker's search must not lose, on cases that random puzzles seldom reach."""

import itertools

import numpy as np
import pytest
from support import optimum

from tokenswap.checker.bounded_search.search import PhasePotentials, PhaseRules, require_no_schedule
from tokenswap.checker.bounds.order_cuts import Cuts
from tokenswap.checker.context import Context
from tokenswap.checker.kinds import check_entry
from tokenswap.problem.chains import pieces
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def assert_refutes_just_below_the_optimum(puzzle, refute):
    refute(optimum(puzzle) - 1)
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        refute(optimum(puzzle))


def test_the_focus_returns_to_the_root_between_two_branches():
    edges = (0, 1), (0, 2), (0, 7), (1, 3), (1, 4), (2, 5), (2, 6)
    tree = Puzzle(edges, (0, 3, 5, 1, 4, 2, 6, 7), tuple(range(8)), (1,) * 8)
    assert_refutes_just_below_the_optimum(
        tree, lambda budget: check_entry(tree, {"kind": "table"}, budget)
    )


@pytest.mark.parametrize("order", [*itertools.permutations(range(3))], ids=str)
def test_a_chain_is_sorted_at_its_true_cost_when_its_phase_ends(order):
    edges = (0, 1), (1, 2), (2, 3), (3, 4)
    line = Puzzle(edges, (*order, 4, 3), tuple(range(5)), (1, 2, 4, 8, 16))
    phases = [PhaseRules((), (), [[2, 1, 0]]), PhaseRules([(3, 4)], (), pieces(line, [3]))]
    weights, potential = np.array(line.weights), PhasePotentials(None, 1, Cuts(line, {}))
    assert_refutes_just_below_the_optimum(
        line,
        lambda budget: require_no_schedule(
            line, [3], phases, weights, potential, budget, Context(1)
        ),
    )
