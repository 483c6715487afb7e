"""Tokens of weight 0, and tokens that are kept still."""

import json
import math

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import (
    cost_of,
    examples,
    incumbent_of,
    instance_of,
    optimum,
    poor_run,
    puzzles,
    true_front,
    uneven_puzzles,
)

import tokenswap
from tokenswap.checker.encodings.model import Reports
from tokenswap.checker.kinds import check_entry
from tokenswap.cli import main
from tokenswap.engines.annealing.annealer import Annealer
from tokenswap.engines.exhaustive.dijkstra import exhaustive
from tokenswap.engines.potentials.bounded_search.turns import proving_search
from tokenswap.engines.potentials.lp.pair_lp import PairLP
from tokenswap.engines.sat.backends import sat
from tokenswap.engines.sat.budget_search import solve_by_budgets
from tokenswap.engines.sat.core_guided import solve_by_cores
from tokenswap.engines.sat.formulations.table import FORMULATIONS
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

WEIGHTS = (0, 0, 1, 1, 3)


def weightless(most, shape="graph"):
    both = puzzles(most, shape, weights=WEIGHTS) | uneven_puzzles(most, shape, weights=WEIGHTS)
    return both.filter(lambda puzzle: puzzle.weightless)


def assert_exact(run):
    best = optimum(run.puzzle)
    assert run.bound == cost_of(run.puzzle, run.swaps) == best
    if best:
        check_entry(run.puzzle, entry := run.certificate.entry(), best - run.step)
        with pytest.raises(CheckFailed):
            check_entry(run.puzzle, entry, best)


@given(st.sampled_from(["graph", "path", "star"]).flatmap(lambda shape: weightless(6, shape)))
def test_auto_and_its_proof(puzzle):
    result = tokenswap.solve(instance := instance_of(puzzle), proof=True)
    assert result.cost == optimum(puzzle) and result.proof["version"] == 7
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@given(weightless(5))
@examples(30)
def test_the_searches_and_annealing(puzzle):
    exhaustive(run := poor_run(puzzle))
    assert run.bound == run.cost == optimum(puzzle)
    Annealer(poor_run(puzzle)).cool(0.002, lambda: 1)
    if puzzle.weightless == 1:
        (lp := PairLP(puzzle)).run(100, bool)
        proving_search(run := poor_run(puzzle), lp.potential()).widen(math.inf)
        assert_exact(run)


@pytest.mark.traced
@pytest.mark.parametrize("model", ["layered", "local-clock"])
@given(data=st.data())
@examples(25)
def test_the_models(model, data):
    puzzle = data.draw(weightless(4) if model == "layered" else weightless(5, "tree"))
    assume(optimum(puzzle))
    run, incumbent = incumbent_of(puzzle, wants_proof=True)
    if model == "layered":
        solve_by_budgets(incumbent, model, "sat")
    else:
        solve_by_cores(incumbent, "glucose4")
    if run.certificate:
        assert_exact(run)
    found, best = [], optimum(puzzle)
    sat.minimise(
        FORMULATIONS[model].exact(puzzle)(best), best, 1, Reports(lambda _: found.append(1) or 0)
    )
    assert found and run.cost == best


@given(weightless(5))
@examples(4)
def test_the_front(puzzle):
    front = tokenswap.pareto(instance_of(puzzle), workers=1)
    assert {own.depth: own.cost for own in front.front} == true_front(puzzle) and front.complete


def test_free_swaps_beyond_tiny():
    instance = tokenswap.generate("tree", 9, seed=3, weights=[0, 1])
    assert tokenswap.solve(instance).lower_bound == tokenswap.solve(instance, "exhaustive").cost
    large = tokenswap.generate("tree", 200, seed=3, weights=[0, 1])
    assert tokenswap.verify(large, tokenswap.solve(large, time_limit=0.3))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "search"}, "swap for free"),
        ({"method": "sat", "model": "epochs"}, "positive weights"),
        ({"method": "milp", "model": "counted"}, "positive weights"),
    ],
)
def test_the_others_say_why_not(options, words):
    with pytest.raises(tokenswap.InputError, match=words):
        tokenswap.solve(tokenswap.generate("tree", 9, seed=3, weights=[0, 1]), **options)


@pytest.mark.parametrize("kind", ["branch", "epochs", "walks", "steiner", "within", "ring"])
def test_a_proof_that_divides_by_the_weights_is_refused(kind):
    with pytest.raises(CheckFailed, match="positive weights"):
        check_entry(Puzzle(((0, 1),), (0, 1), (1, 0), (0, 1)), {"kind": kind}, 0)


def test_fixing_one_leaf_is_a_restriction_that_verify_knows(tmp_path, capsys):
    proof, result = str(tmp_path / "proof"), tmp_path / "result"
    assert main(["solve", "happy-leaf", "--fix", "9", "--json", "--proof", proof]) == 0
    result.write_text(printed := capsys.readouterr().out)
    assert (json.loads(printed)["cost"], json.loads(printed)["fixed"]) == (36, [9])
    assert main(["verify", "happy-leaf", str(result), "--proof", proof]) == 0
    assert "optimal only with vertices fixed" in capsys.readouterr().out
    instance, free = tokenswap.read("happy-leaf"), tokenswap.solve(tokenswap.read("happy-leaf"))
    assert not tokenswap.verify(instance, free.to_dict() | {"fixed": [9]})
    unmarked = {key: own for key, own in json.loads(printed).items() if key != "fixed"}
    assert not tokenswap.verify(instance, unmarked, json.loads((tmp_path / "proof").read_text()))


@pytest.mark.parametrize(
    ("fix", "words"),
    [([0], "has to move"), ([4], "cannot reach"), (["x"], "unknown vertex"), ("9", "a list")],
)
def test_what_cannot_be_fixed(fix, words):
    with pytest.raises(tokenswap.InputError, match=f"^fix: .*{words}"):
        tokenswap.solve(tokenswap.read("happy-leaf"), fix=fix)
