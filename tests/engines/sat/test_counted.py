"""The rows for a MILP solver, against exhaustive search."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import cost_of, examples, incumbent_of, optimum, poor_run, puzzle_of, puzzles, tune

import tokenswap
from tokenswap.engines.exhaustive.in_python import dijkstra
from tokenswap.engines.sat.budget_search import solve_by_budgets
from tokenswap.engines.sat.formulations.deadlocks import TokenMove, deadlocks
from tokenswap.engines.sat.formulations.table import FORMULATIONS
from tokenswap.engines.sat.tuning import CORES
from tokenswap.problem.puzzle import Puzzle
from tokenswap.solving.plans import named


@examples(15)
@given(puzzles(6, "tree", weights=(1, 2, 3, 9)), st.sampled_from([1, 3]))
def test_the_counted_model_reaches_the_optimum(puzzle, spare):
    run, incumbent = incumbent_of(puzzle)
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, CORES, spare=spare, spare_at_a_leaf=1)
        solve_by_budgets(incumbent, "counted", "milp")
    assert run.bound == cost_of(puzzle, run.swaps) == optimum(puzzle)


@examples(90)
@given(puzzles(7, "tree"))
def test_a_schedule_makes_one_move_of_each_deadlock(puzzle):
    dijkstra(run := poor_run(puzzle))
    for group, moves in deadlocks(puzzle):
        colour, made = list(puzzle.start), set()
        for swap in run.swaps:
            for u, v in (swap, swap[::-1]):
                made.add(TokenMove(colour[u], u, v, colour[v] if colour[v] in group else None))
            colour[u], colour[v] = colour[v], colour[u]
        assert made & set(moves)


def test_three_tokens_that_turn_round_a_hub_block_one_another():
    claw = Puzzle(((0, 1), (0, 2), (0, 3), (0, 4)), (0, 2, 3, 1, 0), (0, 1, 2, 3, 0), (1,) * 4)
    assert [group for group, _ in deadlocks(claw)] == [(1, 2, 3)]


def test_a_solution_with_overflow_is_no_schedule():
    model = FORMULATIONS["counted"].relaxed(puzzle_of(tokenswap.generate("spider", 7)), None)(99)
    assert model.schedule(lambda literal: True) is None


def test_other_back_ends_refuse_it():
    with pytest.raises(tokenswap.InputError, match="for the method 'milp'"):
        tokenswap.solve(tokenswap.generate("spider", 7), "sat", model="counted")


@pytest.mark.parametrize(
    ("weights", "model", "expected"),
    [
        (None, None, ["counted model", "local-clock model"]),
        (9, None, ["local-clock model", "counted model"]),
        (9, "counted", ["counted model"]),
    ],
)
def test_milp_races_both_models_unless_one_is_named(monkeypatch, weights, model, expected):
    raced = []
    monkeypatch.setattr(named, "race", lambda _, rivals: raced.extend(own.name for own in rivals))
    tree = tokenswap.generate("tree", 8, seed=2, weights=weights)
    tokenswap.solve(tree, "milp", presolve=False, model=model)
    assert raced == expected
