"""Two colours on any graph, by a flow and its duals."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import examples, formula, instance_of, optimum, puzzle_of, puzzles

import tokenswap
from tokenswap.algorithms import flow
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.problem.replay import CheckFailed


@pytest.fixture(params=["in Python", "by OR-Tools"])
def solver(request, monkeypatch):
    if request.param == "by OR-Tools":
        monkeypatch.setattr(flow, "_QUICK_IN_PYTHON", -1)


@examples(150)
@given(puzzles(9, colours=2))
def test_the_flow_gives_the_optimum_and_its_proof(solver, puzzle):
    result = tokenswap.solve(instance := instance_of(puzzle), "two-colour", proof=True)
    assert tokenswap.verify(instance, result, result.proof).proven_optimal
    assert result.proof["components"][0]["cost"] == optimum(puzzle_of(instance))
    assert tokenswap.solve(instance, "two-colour", cost_only=True).cost == result.cost


@given(puzzles(8))
def test_every_colours_bound_is_its_cheapest_flow(solver, puzzle):
    assert distance_bound(puzzle) == formula("distance", puzzle)


@examples(200)
@given(puzzles(6), st.data())
def test_no_heights_exclude_the_optimum(puzzle, data):
    row = st.lists(st.integers(-2, 2), min_size=puzzle.size, max_size=puzzle.size)
    rows = [[colour, *data.draw(row)] for colour in data.draw(st.lists(st.integers(-1, 6)))]
    with pytest.raises(CheckFailed):
        check_entry(puzzle, {"kind": "distance", "heights": rows}, optimum(puzzle))


def test_two_tokens_on_a_large_grid():
    instance = tokenswap.read("grid:23x23", start="511=x,29=x", target="512=x,28=x")
    result = tokenswap.solve(instance)
    assert (result.status, result.cost) == ("optimal", 2)


@pytest.mark.parametrize("colours", [2, 3, 100])
def test_no_spanning_tree_stands_in_for_a_large_grid(colours):
    start, target = (
        random.Random(s).sample([v % colours for v in range(1600)], 1600) for s in (0, 1)
    )
    instance = tokenswap.Instance.from_networkx(tokenswap.read_graph("grid:40x40"), start, target)
    result = tokenswap.solve(instance, time_limit=1, proof=True)
    assert result.cost <= (1 if colours == 2 else 2) * result.lower_bound
    assert tokenswap.verify(instance, result, result.proof).proven_optimal == (colours == 2)
