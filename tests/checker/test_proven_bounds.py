"""Proofs of a bound that stops short of the optimum."""

import copy
import json
import threading
from functools import cache

import networkx as nx
import pytest
from hypothesis import given
from support import command, examples, heavy_trees, optimum, partial_proofs, puzzles, valve_spider

import tokenswap
from tokenswap.checker.components import cost_step
from tokenswap.checker.kinds import check_entry
from tokenswap.checker.proof_file import digest
from tokenswap.problem.replay import CheckFailed


def assert_each_holds_and_no_more(puzzle, proofs):
    for bound, entry in proofs:
        assert bound <= optimum(puzzle)
        check_entry(puzzle, entry, bound - cost_step(puzzle))
        with pytest.raises(CheckFailed):
            check_entry(puzzle, entry, optimum(puzzle))


@pytest.mark.parametrize("model", ["cores", "layered"])
@examples(12)
@given(puzzles(5, "tree", weights=(1, 2, 3, 40)))
def test_every_bound_of_a_model_has_a_proof(model, puzzle):
    proofs = partial_proofs(puzzle, model)
    assert proofs[-1][0] == optimum(puzzle)
    assert_each_holds_and_no_more(puzzle, proofs)


@examples(15)
@given(heavy_trees(5))
def test_so_has_every_level_of_heavy_waste(puzzle):
    assert_each_holds_and_no_more(puzzle, partial_proofs(puzzle, "levels"))


def cycled(graph, *cycles):
    moved = {v: own[at - len(own) + 1] for own in cycles for at, v in enumerate(own)}
    return tokenswap.Instance.from_networkx(graph, {v: v for v in graph} | moved)


def few():
    return cycled(
        nx.convert_node_labels_to_integers(nx.grid_2d_graph(7, 7)), [0, 48, 6], [42, 3, 45]
    )


def tree(size, **options):
    return lambda: tokenswap.generate("tree", size, seed=3, **options)


ALONE = {"method": "sat", "presolve": False}
# An instance, how to solve it, and the kind of proof at which it is stopped.
ROUTES = {
    "distance": (tree(60), {"method": "happy-swap"}, "distance"),
    "table": (tree(18, weights=9), {"method": "search"}, "table"),
    "cores": (tree(15, weights=9), ALONE, "cores"),
    "layered": (tree(12), ALONE | {"model": "layered"}, "drat"),
    "levels": (lambda: valve_spider("edge"), ALONE | {"model": "epochs"}, "epochs"),
    "steiner": (few, {}, "steiner"),
    "prices": (
        lambda: tokenswap.read("grid:7x7", start="0=48,48=6,6=42,42=0,3=45,21=27"),
        {},
        "prices",
    ),
    "within": (lambda: cycled(nx.path_graph(40), [3, 8, 12, 5]), ALONE, "within"),
    "depth": (tree(80), {"objective": "depth"}, "depth-bound"),
}


@cache
def stopped(name):
    """At the first bound above the elementary one, if it has a route to such."""
    make, options, kind = ROUTES[name]
    instance, cancel, bounds = make(), threading.Event(), set()

    def watch(progress):
        bounds.add(progress.lower_bound)
        if len(bounds) > (kind != "depth-bound"):
            cancel.set()

    return instance, tokenswap.solve(
        instance, prove_bound=True, cancel=cancel, on_progress=watch, workers=1, **options
    )


@pytest.mark.parametrize("name", ROUTES)
def test_a_stopped_route_proves_its_bound(name):
    instance, result = stopped(name)
    verdict = tokenswap.verify(instance, result, json.loads(json.dumps(result.proof)))
    assert verdict.valid and verdict.proven_lower_bound == result.lower_bound
    assert verdict.proven_optimal == (result.status == "optimal")
    assert result.proof["components"][0]["kind"] == ROUTES[name][2]


def forged(proof, change):
    proof = copy.deepcopy(proof)
    change(proof["components"][0])
    return proof | {"checksum": digest(proof["components"])}


def last_core_dropped(entry):
    at = max(at for at, step in enumerate(entry["steps"]) if step[0] == "pay")
    del entry["steps"][at]


def level_raised(entry):
    entry["bound"] += 156  # two steps of a gray token
    entry["heavy"][1] += 156


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("distance", lambda e: e.update(bound=e["bound"] + 4), "leaves room"),
        ("distance", lambda e: e.update(bound=e["bound"] + 2), "between two possible"),
        ("distance", lambda e: e.update(bound=10**9), "above the cost"),
        ("distance", lambda e: e.update(bound=-4), "only a lower bound of 0"),
        ("distance", lambda e: e.update(bound="9"), "no whole number as its 'bound'"),
        ("cores", last_core_dropped, "of the proof fails"),
        ("levels", lambda e: e.update(bound=e["bound"] + 2), "smaller budget"),
        ("levels", level_raised, "the log"),
        ("depth", lambda e: e.update(bound=e["bound"] + 1), "leaves room"),
        ("depth", lambda e: e.update(bound=999), "another depth"),
    ],
)
def test_a_forgery_fails(name, change, words):
    instance, result = stopped(name)
    assert words in tokenswap.verify(instance, result, forged(result.proof, change)).reason


def test_a_proof_for_another_instance_fails_even_under_its_digest():
    instance, result = stopped("distance")
    data = instance.to_dict()
    near = tokenswap.Instance.from_dict(data | {"start": data["target"]})
    swaps = [*result.swaps, *result.swaps[::-1]]
    assert "another instance" in tokenswap.verify(near, {"swaps": swaps}, result.proof).reason
    own = tokenswap.solve(near, proof=True).proof["instance"]
    verdict = tokenswap.verify(near, {"swaps": swaps}, result.proof | {"instance": own})
    assert verdict.proven_lower_bound == 0


def test_a_result_may_claim_no_more_than_the_proof():
    instance, result = stopped("distance")
    bound, bare = result.lower_bound, {"swaps": result.swaps}
    for claims, holds in [
        ({}, True),
        ({"lower_bound": bound - 1}, True),
        ({"lower_bound": bound + 1}, False),
        ({"status": "optimal"}, False),
        ({"budget": bound - 1, "within_budget": False}, True),
        ({"budget": bound, "within_budget": False}, False),
    ]:
        verdict = tokenswap.verify(instance, bare | claims, result.proof)
        assert (verdict.valid, verdict.proven_lower_bound) == (holds, bound)
    assert not tokenswap.verify(instance, bare | {"budget": bound, "within_budget": True})


def test_it_serves_any_schedule_and_proves_one_that_meets_it():
    instance = tokenswap.read("star:5", start="0,2,1,4,3")
    weak = tokenswap.solve(instance, "happy-swap", prove_bound=True)
    best = tokenswap.solve(instance, proof=True)
    as_bound = forged(best.proof, lambda entry: entry.update(bound=entry.pop("cost")))
    dearer = {"swaps": [*best.swaps, (0, 1), (0, 1)]}
    assert tokenswap.verify(instance, best, as_bound).proven_optimal
    assert tokenswap.verify(instance, dearer, as_bound).proven_lower_bound == best.cost
    assert not tokenswap.verify(instance, dearer, best.proof)
    assert tokenswap.verify(instance, dearer, weak.proof).proven_lower_bound == weak.lower_bound


def test_components_add_up_in_the_users_units():
    edges = [[0, 1], [0, 2], [0, 3], [4, 5], [6, 7]]
    weights = dict.fromkeys(range(8), 0.25) | {0: 0.5, 4: 1}
    data = {"edges": edges, "start": [0, 2, 3, 1, 5, 4, 6, 7], "weights": weights}
    result = tokenswap.solve(
        instance := tokenswap.Instance.from_dict(data), "cycle", prove_bound=True
    )
    verdict = tokenswap.verify(instance, result, result.proof)
    assert float(verdict.proven_lower_bound) == 2.75 < verdict.cost


def test_a_bound_below_one_step_needs_no_certificate():
    instance = tokenswap.read("path:3", start="2,1,0")
    proof = forged(
        tokenswap.solve(instance, proof=True).proof, lambda e: e.update(bound=2, kind="none")
    )
    assert (
        tokenswap.verify(instance, {"swaps": [(0, 1), (1, 2), (0, 1)]}, proof).proven_lower_bound
        == 1
    )


def test_a_bound_with_happy_leaves_fixed_is_no_bound_without():
    instance = tokenswap.generate("happy-leaf")
    result = tokenswap.solve(instance.with_happy_leaves_fixed(), "cycle", prove_bound=True)
    claims = result.to_dict() | {"restriction": "happy leaves fixed"}
    verdict = tokenswap.verify(instance, claims, result.proof)
    assert verdict.valid and verdict.proven_lower_bound is None and "holds only" in verdict.reason


@pytest.mark.parametrize(
    ("method", "objective"), [("cpsat", "cost"), ("exhaustive", "cost"), ("cpsat", "depth")]
)
def test_a_bound_without_certificate_is_set_apart(method, objective):
    instance = tokenswap.generate("spider", 9, seed=1)
    if objective == "depth":
        instance = tokenswap.read("grid:3x3", start="2,1,8,0,3,4,7,6,5")
    result = tokenswap.solve(
        instance, method, presolve=False, objective=objective, prove_bound=True
    )
    assert result.lower_bound < result.unchecked_lower_bound == result.cost
    assert tokenswap.verify(instance, result, result.proof).proven_lower_bound == result.lower_bound
    assert result.to_dict()["unchecked_lower_bound"] == result.cost


@pytest.mark.parametrize("was_proving", [False, True])
def test_a_resumed_checkpoint_proves_what_it_can(tmp_path, was_proving):
    make, options, _ = ROUTES["cores"]
    instance, options = make(), options | {"checkpoint": tmp_path / "work"}
    least = tokenswap.solve(instance, "cycle").lower_bound
    first = tokenswap.solve(instance, budget=least + 10, prove_bound=was_proving, **options)
    again = tokenswap.solve(instance, time_limit=0, prove_bound=True, **options)
    assert (again.unchecked_lower_bound or again.lower_bound) == first.lower_bound
    assert again.lower_bound == (first.lower_bound if was_proving else least)
    assert tokenswap.verify(instance, again, again.proof).proven_lower_bound == again.lower_bound


def test_the_commands(tmp_path):
    (tmp_path / "tree").write_text(json.dumps(tree(40)().to_dict()))
    line = "solve", "tree", "--time-limit", 0.2, "--json", "--prove-bound"
    assert "needs --proof" in command(*line, cwd=tmp_path).stderr
    result = json.loads(command(*line, "--proof", "proof", cwd=tmp_path).stdout)
    for more, status in ((0, 0), (2, 1)):
        claims = json.dumps(result | {"lower_bound": result["lower_bound"] + more})
        ran = command(
            "verify", "tree", "-", "--proof", "proof", "--json", stdin=claims, cwd=tmp_path
        )
        assert ran.returncode == status
        assert json.loads(ran.stdout)["proven_lower_bound"] == result["lower_bound"]
