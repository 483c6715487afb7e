"""The route model on a MILP solver and in a file."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from ortools.linear_solver.python import model_builder
from support import among_blanks, examples, incumbent_of, optimum, puzzle_of, puzzles, uneven

import tokenswap
from tokenswap.checker.bounds.movers import displaced_colours
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import whole_network
from tokenswap.engines.few_tokens.route_lp import RouteLp, scale_for
from tokenswap.engines.sat.budget_search import solve_by_budgets
from tokenswap.engines.sat.export import export

CROSSING = tokenswap.read("grid:4x5", start="0=19,19=0,4=15,15=4,7=10")


@examples(50)
@given(uneven(st.one_of(among_blanks(9, 4, (1, 1, 3)), puzzles(5, weights=(0, 1, 4)))))
def test_its_optimum_is_a_bound_and_at_least_the_lps(puzzle):
    run, incumbent = incumbent_of(puzzle)
    solve_by_budgets(incumbent, "route", "milp")
    movers = Movers(puzzle, displaced_colours(puzzle))
    (lp := RouteLp(whole_network(movers), scale_for(movers), has_tolls=False)).improve(300)
    assert lp.bound.total <= lp.scale * run.bound <= lp.scale * optimum(puzzle)


def optimum_of_file(text, *, is_relaxed):
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_string(text)
    for variable in model.get_variables() if is_relaxed else ():
        variable.is_integral = False
    is_solved = solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    return solver.objective_value if is_solved else None


def test_the_file_has_the_optimum_that_milp_proves():
    result = tokenswap.solve(CROSSING, "milp", model="route", presolve=False)
    assert result.closed_by in (None, "route model")
    text = export(CROSSING, "mps", result.cost, "route")
    assert "only a lower bound" in text and "are one swap" in text
    assert optimum_of_file(text, is_relaxed=False) == pytest.approx(result.lower_bound)
    lower = export(CROSSING, "mps", result.lower_bound - 1, "route")
    assert optimum_of_file(lower, is_relaxed=False) is None


def test_the_first_order_method_reaches_the_simplex_methods_value():
    puzzle = puzzle_of(CROSSING)
    movers = Movers(puzzle, displaced_colours(puzzle))
    (lp := RouteLp(whole_network(movers), scale_for(movers))).improve(5000)
    value = optimum_of_file(export(CROSSING, "mps", 999, "route"), is_relaxed=True)
    assert lp.bound.total / lp.scale / 2 == pytest.approx(value, abs=0.02)


def test_it_is_for_a_milp_solver_and_for_tokens_that_move():
    with pytest.raises(ValueError, match="route model is for the method 'milp'"):
        tokenswap.solve(CROSSING, "sat", model="route", presolve=False)
    with pytest.raises(ValueError, match="only the formats lp and mps"):
        export(CROSSING, "cnf", 30, "route")
    with pytest.raises(ValueError, match="from 1 to 256 tokens"):
        tokenswap.solve(tokenswap.generate("tree", 300), "milp", model="route")
