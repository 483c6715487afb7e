"""Results that release 0.3.0 accepted, or described wrongly."""

import json

import pytest
from support import ROOT, capped_command, command

import tokenswap

FOLDER = ROOT / "tests" / "inputs" / "verdicts"


def documents(name):
    result, proof = (
        json.loads((FOLDER / name / f"{part}.json").read_text()) for part in ("result", "proof")
    )
    return tokenswap.read(FOLDER / name / "instance.json"), result, proof


def test_a_shallowest_key_does_not_hide_the_results_own_schedule():
    verdict = tokenswap.verify(*documents("extra-key"))
    assert not verdict and "is not an edge" in verdict.reason


def test_a_verdict_with_fixed_vertices_keeps_the_limit_on_the_depth():
    verdict = tokenswap.verify(*documents("fixed-and-depth"))
    assert verdict.valid and not verdict.proven_optimal and verdict.max_depth == 4
    assert verdict.reason == "optimal only with vertices fixed and within 4 layers"


@pytest.mark.parametrize(
    ("dropped", "words"),
    [("success_probability", "depth's lower bound"), ("depth_lower_bound", "no error rates")],
)
def test_a_false_field_is_refused(dropped, words):
    instance, result, proof = documents("unchecked-fields")
    del result[dropped]
    assert words in tokenswap.verify(instance, result, proof).reason


def test_the_probability_of_success_is_worked_out_again():
    result = tokenswap.solve(instance := tokenswap.read("noisy"), time_limit=0).to_dict()
    assert tokenswap.verify(instance, result)
    result["success_probability"] *= 1.001
    assert "no swap fails with probability" in tokenswap.verify(instance, result).reason


@pytest.mark.parametrize(
    ("option", "words"),
    [(["--fix", "9"], "with vertex 9 fixed"), (["--fix-happy-leaves"], "with happy leaves fixed")],
)
def test_no_schedule_within_a_depth_names_what_was_fixed(option, words):
    ran = command("solve", FOLDER / "fixed-and-depth" / "instance.json", "--max-depth", 3, *option)
    assert ran.returncode == 1 and words in ran.stderr
    assert ran.stdout.startswith("infeasible with ")


@pytest.mark.parametrize("kind", ["capped", "windows"])
def test_a_small_proof_takes_little_memory(kind):
    files = "instance.json", f"{kind}.result.json", "--proof", f"{kind}.proof.json"
    ran = capped_command("verify", *files, megabytes=700, cwd=FOLDER / "small-proofs")
    assert ran.returncode == 1 and ran.stdout.startswith("invalid: "), ran.stderr
