"""Forge the proofs about cost and depth together."""

import json

import pytest
from support import ROOT

import tokenswap
from tokenswap.runtime.proof_writing import make_proof

STORED = ROOT / "tests" / "stored"


def stored(name):
    """On a grid whose front is cost 11 at depth 4, and 9 at depth 8."""
    case = json.loads((STORED / f"proof-v7-{name}.json").read_text())
    return tokenswap.Instance.from_dict(case["instance"]), case["result"], case["proof"]


def edited(instance, proof, **change):
    entries = {entry["vertex"]: entry | change for entry in proof["components"]}
    return proof | make_proof(instance, entries)


def reason(instance, result, proof=None):
    verdict = tokenswap.verify(instance, result, proof)
    assert not verdict and not verdict.proven_optimal
    return verdict.reason


def test_a_capped_proof_says_nothing_of_deeper_schedules():
    instance, result, proof = stored("depth-then-cost")
    plain = {key: result[key] for key in ("status", "cost", "swaps")}
    assert tokenswap.verify(instance, plain | {"max_depth": 4}, proof).to_dict()["max_depth"] == 4
    for claims in (plain, plain | {"max_depth": 5}, result | {"objective": "cost-then-depth"}):
        assert "fewer layers than" in reason(instance, claims, proof)
    assert "past the 'max_depth'" in reason(instance, plain | {"max_depth": 3}, proof)
    assert reason(instance, plain | {"max_depth": 5}, edited(instance, proof, depth=5))
    assert "variables" in reason(instance, result, edited(instance, proof, depth=10**9))


def test_both_steps_are_needed():
    instance, result, proof = stored("depth-then-cost")
    first = {key: value for key, value in proof.items() if key != "depth"}
    assert "only a depth of 0" in reason(instance, result, first)
    assert "lower bound is given as 4" in reason(instance, result | {"status": None}, first)
    modest = result | {"status": None, "depth_lower_bound": None}
    assert (verdict := tokenswap.verify(instance, modest, first)) and not verdict.proven_optimal
    for bound in (3, 5):
        assert "does not agree" in reason(instance, result | {"depth_lower_bound": bound})


def test_the_depth_at_a_cost_is_no_least_depth():
    instance, result, proof = stored("cost-then-depth")
    assert "only a depth of 0" in reason(instance, result | {"objective": "depth-then-cost"}, proof)


def test_a_dearer_schedule_cannot_borrow_the_proof_of_its_depth():
    instance, result, proof = stored("cost-then-depth")
    swaps = [*result["swaps"], *[result["swaps"][0]] * 2]
    claims = {"objective": "cost-then-depth", "swaps": swaps, "depth_lower_bound": 8}
    assert "room for a shallower" in reason(instance, claims, proof)


@pytest.mark.parametrize("change", [{"depth": 8}, {"depth": "7"}, {"depth": 0}, {"bound": 26}])
def test_the_shallower_proof_cannot_be_stretched(change):
    instance, result, proof = stored("cost-then-depth")
    assert reason(
        instance, result, proof | {"shallower": edited(instance, proof["shallower"], **change)}
    )


def test_no_schedule_within_a_depth():
    instance = stored("depth-then-cost")[0]
    with pytest.raises(tokenswap.NoSchedule) as refusal:
        tokenswap.solve(instance, max_depth=3, proof=True)
    claims, proof = refusal.value.to_dict(), refusal.value.shallowest.proof
    assert tokenswap.verify(instance, claims) and tokenswap.verify(instance, claims, proof)
    assert "within 9 layers" in reason(instance, claims | {"max_depth": 9}, proof)
    deeper = {"objective": "depth", "layers": [*claims["shallowest"]["layers"], []]}
    as_bound = edited(instance, proof, bound=4)
    assert "shows only 4" in reason(
        instance, claims | {"max_depth": 4, "shallowest": deeper}, as_bound
    )
    assert "shows only 4" in reason(instance, claims | {"depth_lower_bound": 5})
    with pytest.raises(tokenswap.InputError, match="objective depth"):
        tokenswap.verify(
            instance, claims | {"shallowest": {"swaps": claims["shallowest"]["swaps"]}}
        )
