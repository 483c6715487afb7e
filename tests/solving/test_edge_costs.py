"""Unequal edges: all that stays on is exact, and all that is off says why."""

import json
import math
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import (
    cost_of,
    distances,
    examples,
    formula,
    incumbent_of,
    instance_of,
    optimum,
    poor_run,
    puzzle_of,
    reference,
    surveyed,
    swapped,
    uneven_puzzles,
)

import tokenswap
from tokenswap.algorithms import flow
from tokenswap.checker import components
from tokenswap.checker.bounds.potential import value_at
from tokenswap.checker.encodings.model import Reports
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.exhaustive.dijkstra import exhaustive
from tokenswap.engines.potentials.bounded_search.turns import proving_search
from tokenswap.engines.potentials.cost_partition import tightened
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.potentials.lp.tuning import Round
from tokenswap.engines.potentials.simple_potentials import distance_potential
from tokenswap.engines.sat.backends import sat
from tokenswap.engines.sat.budget_search import solve_by_budgets
from tokenswap.engines.sat.core_guided import solve_by_cores
from tokenswap.engines.sat.formulations.table import FORMULATIONS
from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.run import cost_step

SQUARE = {"edges": [[0, 1], [1, 2], [2, 3], [0, 3]], "start": [1, 0, 2, 3]}
LIGHT = (1, 1, 2, 3, 7)


def assert_exact_with_a_proof_of_just_that(run):
    puzzle, best, entry = run.puzzle, optimum(run.puzzle), run.certificate.entry()
    assert run.bound == run.cost == cost_of(puzzle, run.swaps) == best
    check_entry(puzzle, entry, best - run.step)
    with pytest.raises(CheckFailed):
        check_entry(puzzle, entry, best)


@given(uneven_puzzles())
def test_every_cycle_of_swaps_costs_a_multiple_of_the_step(puzzle):
    step, far = cost_step(puzzle), distances(puzzle)
    assert step == components.cost_step(puzzle)
    for state, (u, v) in zip(far, puzzle.edges * len(far), strict=False):
        weight = puzzle.weights[state[u]] + puzzle.weights[state[v]]
        assert (far[state] + weight * puzzle.cost_of(u, v) - far[swapped(state, u, v)]) % step == 0


@given(uneven_puzzles(), st.booleans())
def test_the_distance_bound_is_the_checkers(puzzle, is_by_library):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(flow, "_QUICK_IN_PYTHON", 0 if is_by_library else 10**9)
        assert distance_bound(puzzle) == formula("distance", puzzle) <= optimum(puzzle)
    assert distance_potential(puzzle).bound == distance_bound(puzzle)


@given(uneven_puzzles(7, colours=2))
def test_two_colours_keep_their_formula(puzzle):
    result = tokenswap.solve(instance := instance_of(puzzle), proof=True)
    assert result.method == "two-colour"
    assert result.cost == tokenswap.solve(instance, cost_only=True).cost
    assert result.cost == tokenswap.solve(instance, "exhaustive").cost
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@given(uneven_puzzles())
@examples(30)
def test_the_exhaustive_kernel_and_annealing_count_the_edges(puzzle):
    exhaustive(run := poor_run(puzzle))
    assert run.bound == cost_of(puzzle, run.swaps) == optimum(puzzle)
    Annealer(run := poor_run(puzzle)).cool(0.003, lambda: 1)
    assert run.cost == cost_of(puzzle, run.swaps)


@given(uneven_puzzles(), st.booleans(), st.booleans())
def test_tables_are_bounds_and_the_sweep_is_exact(puzzle, is_trained, backwards):
    facing = puzzle.reversed() if backwards else puzzle
    potential = distance_potential(facing)
    if is_trained:
        (lp := PairLP(facing)).run(100, bool)
        phi, scale = (own := lp.potential()).phi, own.scale
        for state, far in list(distances(facing).items())[::7]:
            assert value_at(phi, state) - value_at(phi, facing.target) <= scale * far
        if lp.order.begin():
            lp.follow([Round(1, 30)] * 2, bool)
        potential = tightened(facing, lp.potential())
    proving_search(run := poor_run(puzzle), potential, backwards=backwards).widen(math.inf)
    assert_exact_with_a_proof_of_just_that(run)


@given(uneven_puzzles(6, "tree", weights=LIGHT) | uneven_puzzles(5, "path"))
@examples(40)
def test_the_form_rules_of_the_local_clock_model_lose_no_optimum(puzzle):
    run, incumbent = incumbent_of(puzzle, wants_proof=True)
    solve_by_cores(incumbent, "glucose4")
    assert_exact_with_a_proof_of_just_that(run)


@given(uneven_puzzles(5, "tree", weights=LIGHT))
@examples(10)
def test_windows_add_up(puzzle):
    run, proofs = surveyed(puzzle)
    assert run.cost == run.bound == max(proofs) == optimum(puzzle)
    for bound, entry in proofs.items():
        check_entry(puzzle, entry, bound - run.step)


@pytest.mark.parametrize(
    ("model", "backend"), [("layered", "sat"), ("local-clock", "cpsat"), ("counted", "milp")]
)
@given(data=st.data())
@examples(20)
def test_each_model_reaches_the_optimum(model, backend, data):
    shape = "graph" if model == "layered" else "tree"
    puzzle = data.draw(uneven_puzzles(4 + (backend == "sat"), shape, weights=LIGHT))
    run, incumbent = incumbent_of(puzzle, wants_proof=backend == "sat")
    potential = (
        distance_potential(puzzle) if model == "layered" and data.draw(st.booleans()) else None
    )
    solve_by_budgets(incumbent, model, backend, 1, potential)
    assert run.bound == run.cost == optimum(puzzle)
    if backend == "sat":
        assert_exact_with_a_proof_of_just_that(run)


@pytest.mark.parametrize("model", ["layered", "local-clock"])
@given(uneven_puzzles(4, "tree", weights=LIGHT))
@examples(25)
def test_an_exported_model_has_a_solution_just_within_the_optimum(model, puzzle):
    for budget in (optimum(puzzle), optimum(puzzle) - 1):
        built, found = FORMULATIONS[model].exact(puzzle)(budget), []
        sat.minimise(built, budget, 1, Reports(lambda _, found=found: found.append(1) or 0))
        assert bool(found) == (budget == optimum(puzzle))


@pytest.mark.parametrize("case", reference("edge-costs"), ids=lambda case: case["name"])
def test_reference_optima(case):
    result = tokenswap.solve(instance := tokenswap.Instance.from_dict(case["instance"]), proof=True)
    assert result.cost == result.lower_bound == Decimal(str(case["optimum"]))
    if len(instance.vertices) < 8:
        proof = json.loads(json.dumps(result.proof))
        assert tokenswap.verify(instance, result, proof).proven_optimal


def test_a_larger_tree_is_searched_with_a_proof_and_a_checkpoint(tmp_path):
    instance, path = tokenswap.generate("tree", 12, seed=1, edge_costs=9), tmp_path / "saved"
    result = tokenswap.solve(instance, proof=True, checkpoint=path)
    assert result.proof["version"] == 7
    assert tokenswap.verify(instance, result, result.proof).proven_optimal
    assert tokenswap.solve(instance, time_limit=0, checkpoint=path).lower_bound == result.cost
    with pytest.raises(tokenswap.InputError, match="another instance"):
        tokenswap.solve(tokenswap.generate("tree", 12, seed=1), checkpoint=path)


def test_equal_costs_take_the_usual_routes_in_each_component():
    line = {"edges": [[0, 1], [1, 2], [3, 4], [4, 5]], "start": [2, 1, 0, 5, 4, 3]}
    for costs, cost in (([2.5] * 4, 15), ([2, 2, 7, 7], 27)):
        instance = tokenswap.Instance.from_dict(line | {"edge_costs": costs})
        result = tokenswap.solve(instance, proof=True)
        assert (result.method, result.cost) == ("path", cost)
        assert tokenswap.verify(instance, result, result.proof).proven_optimal


@pytest.mark.parametrize("method", ["path", "star", "broom", "ring", "complete"])
def test_a_formula_says_why_it_does_not_apply(method):
    instance = tokenswap.Instance.from_dict(SQUARE | {"edge_costs": [9, 1, 1, 1]})
    with pytest.raises(tokenswap.InputError, match="edges of equal cost"):
        tokenswap.solve(instance, method)


def test_the_epoch_model_says_why_it_does_not_apply():
    instance = tokenswap.generate("spider", 8, seed=2, weights=[1, 1, 1, 60], edge_costs=5)
    with pytest.raises(tokenswap.InputError, match="edges of equal cost"):
        tokenswap.solve(instance, "sat", model="epochs")


@pytest.mark.parametrize(
    "kind", ["path", "star", "broom", "ring", "complete", "branch", "epochs", "walks", "within"]
)
def test_a_proof_that_counts_swaps_is_refused(kind):
    puzzle = puzzle_of(tokenswap.Instance.from_dict(SQUARE | {"edge_costs": [9, 1, 1, 1]}))
    for entry in ({"kind": kind}, {"kind": "table", "heavy": [1, 1]}):
        with pytest.raises(CheckFailed, match="edges of equal cost"):
            check_entry(puzzle, entry, 0)


def test_a_proof_for_other_costs_is_refused_whatever_its_digest():
    """The long way round takes five swaps."""
    cheap = puzzle_of(tokenswap.Instance.from_dict(SQUARE | {"edge_costs": [9, 1, 1, 1]}))
    dear = replace(cheap, edge_costs=(9, 4, 4, 5))
    assert (optimum(cheap), optimum(dear)) == (10, 18)
    (lp := PairLP(dear)).run(300, bool)
    proving_search(run := poor_run(dear), lp.potential()).widen(math.inf)
    heights = [[colour, *dear.lengths_from([dear.target.index(colour)])] for colour in (0, 1)]
    for entry in (run.certificate.entry(), {"kind": "distance", "heights": heights}):
        check_entry(dear, entry, 16)
        with pytest.raises(CheckFailed):
            check_entry(cheap, entry, 16)


def test_error_rates_give_the_likeliest_schedule_and_its_chance():
    instance = tokenswap.Instance.from_dict(SQUARE | {"error_rates": [0.2, 0.01, 0, 0.01]})
    result = tokenswap.solve(instance)
    assert instance.edge_costs == (66943, 3015, 1, 3015) and len(result.swaps) == 5
    assert result.to_dict()["success_probability"] == pytest.approx(0.99**9)
    assert tokenswap.Instance.from_dict(instance.to_dict()) == instance


def test_a_happy_leaf_takes_its_edges_cost_with_it():
    data = {"edges": [[0, 3], [0, 1], [1, 2]], "start": [2, 1, 0, 3], "edge_costs": [1, 2, 5]}
    fixed = tokenswap.Instance.from_dict(data).with_happy_leaves_fixed()
    assert fixed.edge_costs == (2, 5) and tokenswap.solve(fixed).cost == 9


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"edge_costs": [1, 2]}, "2 entries for 4 edges"),
        ({"edge_costs": [1, 0, 1, 1]}, r"edge_costs\[1\].*positive"),
        ({"edge_costs": [1, 1, "2", 1]}, r"edge_costs\[2\]: expected a number"),
        ({"edge_costs": {"0": 1}}, "expected a list"),
        ({"error_rates": [0, 0, 0, 1]}, r"error_rates\[3\].*below 1"),
        ({"edges": [[0, 1], [1, 2], [2, 3], [1, 0]], "edge_costs": [1, 1, 1, 2]}, r"edges\[0\]"),
    ],
)
def test_bad_costs_are_named(change, words):
    with pytest.raises(tokenswap.InputError, match=words):
        tokenswap.Instance.from_dict(SQUARE | change)


def test_a_picture_shows_the_costs():
    instance = tokenswap.Instance.from_dict(SQUARE | {"edge_costs": [9.5, 1, 1, 1]})
    picture = tokenswap.draw(instance, tokenswap.solve(instance)).decode()
    assert ">9.5<" in picture and "5 of 5 swaps, cost 5" in picture
