"""A verdict's sentence and fields, word for word."""

import pytest

import tokenswap
from tokenswap.checker.proof_file import digest, entries_in

LINE = tokenswap.Instance.from_dict({"edges": [[0, 1], [1, 2], [2, 3]], "start": [2, 1, 0, 3]})
SWAPS = [[0, 1], [1, 2], [0, 1]]
DEPTH = {"objective": "depth"}


def solved(**options):
    """The result's JSON and its proof, also where no schedule is within the limit."""
    try:
        result = tokenswap.solve(LINE, proof=True, **options)
    except tokenswap.NoSchedule as refusal:
        return refusal.to_dict(), refusal.shallowest.proof
    return result.to_dict(), result.proof


def fields(result, proof=None):
    shown = tokenswap.verify(LINE, result, proof).to_dict()
    return {key: value for key, value in shown.items() if key not in ("rests_on", "unchecked")}


def valid(sentence, **others):
    return {"valid": True, "cost": 3, "proven_optimal": False, "sentence": sentence, **others}


PROVED = {"proven_optimal": True, "proven_lower_bound": 3}
FIXED = "optimal only with vertices fixed"
NECESSARY = "3 layers proved necessary at this cost"


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, valid("valid: cost 3, proved optimal", **PROVED)),
        (DEPTH, valid("valid: depth 3, proved optimal", **PROVED, **DEPTH)),
        (
            {"max_depth": 4},
            valid("valid: cost 3, proved optimal within 4 layers", **PROVED, max_depth=4),
        ),
        ({"fix": [3]}, valid(f"valid: cost 3, {FIXED} (3)", reason=FIXED, fixed=[3])),
        (
            {"max_depth": 2},
            valid(
                "valid: depth 3, proved optimal; no schedule has at most 2 layers",
                **PROVED,
                **DEPTH,
            ),
        ),
        (
            {"objective": "cost-then-depth"},
            valid(
                f"valid: cost 3, proved optimal; {NECESSARY}",
                **PROVED,
                objective="cost-then-depth",
                proven_depth_lower_bound=3,
            ),
        ),
        (
            {"objective": "cost-then-depth", "fix": [3]},
            valid(
                f"valid: cost 3, {FIXED} (3); with those fixed, {NECESSARY}",
                objective="cost-then-depth",
                reason=FIXED,
                fixed=[3],
            ),
        ),
    ],
)
def test_with_a_proof(options, expected):
    assert fields(*solved(**options)) == expected


def test_without_a_proof():
    sentence = "valid: cost 3, optimality not checked"
    assert fields(solved()[0]) == valid(sentence)
    assert fields(solved(fix=[3])[0]) == valid(sentence, fixed=[3])
    assert fields({"swaps": SWAPS, "depth": 1}) == valid(f"{sentence}; not checked: 'depth'")
    no_schedule = fields(solved(max_depth=2)[0])["sentence"]
    assert no_schedule.endswith("not checked; not checked: 'status', 'depth_lower_bound'")


def test_a_limit_that_no_schedule_meets_names_the_fixed_vertices():
    with pytest.raises(tokenswap.NoSchedule, match="at most 2 layers with vertex 3 fixed"):
        tokenswap.solve(LINE, max_depth=2, fix=[3])


def test_a_proof_can_be_read_outside_an_allowance():
    assert list(entries_in(solved()[1], LINE)) == [0]


def test_a_bound_below_the_cost():
    result, proof = solved(prove_bound=True, **DEPTH)
    proof["components"][0]["bound"] = proof["components"][0].pop("cost") - 1
    proof["checksum"] = digest(proof["components"])
    deeper = {"swaps": result["swaps"], **DEPTH}
    expected = valid("valid: depth 3, lower bound 2 proved", proven_lower_bound=2, **DEPTH)
    assert fields(deeper, proof) == expected
    for limit in (2, None):  # which the bound does not pass
        undecided = {"shallowest": deeper, "max_depth": limit, "status": limit and "undecided"}
        assert fields(undecided, proof) == expected


def test_a_bound_with_fixed_vertices_is_not_called_optimal():
    proof = solved(fix=[3])[1]
    proof["components"][0]["bound"] = proof["components"][0].pop("cost")
    proof["checksum"] = digest(proof["components"])
    verdict = tokenswap.verify(LINE, {"swaps": SWAPS + SWAPS[:1] * 2, "fixed": [3]}, proof)
    assert verdict.sentence == "valid: cost 5, the bound 3 holds only with vertices fixed (3)"


@pytest.mark.parametrize(
    ("options", "bound"), [({}, {"proven_lower_bound": 3}), ({"fix": [3]}, {})]
)
def test_a_refusal_keeps_a_bound_only_if_it_is_of_all_schedules(options, bound):
    result, proof = solved(**options, max_depth=5)
    proof["components"][0]["bound"] = 6  # in half swaps
    proof["checksum"] = digest(proof["components"])
    dearer = {"swaps": SWAPS + SWAPS[:1] * 2, "status": "optimal", "max_depth": 5}
    reason = "the status is 'optimal', but the proof shows only a lower bound of 3"
    expected = valid(f"invalid: {reason}", reason=reason, max_depth=5, **bound)
    shown = fields(dearer | {"fixed": result.get("fixed")}, proof)
    assert shown == expected | {"valid": False, "cost": 5}


def test_a_refusal_before_any_replay_has_no_cost():
    shown = fields({"swaps": SWAPS, "status": "infeasible"})
    assert shown.keys() == {"valid", "cost", "proven_optimal", "reason", "sentence"}
    assert shown["cost"] is None
    assert fields({"swaps": [], **DEPTH})["objective"] == "depth"


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ({"swaps": SWAPS, "depth": 2, **DEPTH}, "have depth 3, not 2"),
        ({"swaps": SWAPS, "depth": 2, "max_depth": 5}, "have depth 3, not 2"),
        ({"shallowest": {"swaps": SWAPS, **DEPTH}, "max_depth": 3}, "is within 3 layers"),
        ({"swaps": SWAPS, "budget": 3, "within_budget": False}, "swaps are within"),
        ({"swaps": SWAPS, "budget": 2, "within_budget": True}, "swaps are not within"),
        ({"swaps": [[0, 1, 2]]}, "swaps[0]"),
        ({"swaps": [[9, 1]]}, "swaps[0]"),
        ({"swaps": SWAPS, "layers": [7]}, "layers"),
        ({"swaps": SWAPS, "layers": [[7], [7], [7]]}, "layers"),
        ({"swaps": SWAPS, "layers": [SWAPS[:1]]}, "layers"),
        ({"swaps": SWAPS, "layers": [SWAPS[:2], SWAPS[2:]], **DEPTH}, "share a vertex"),
    ],
)
def test_what_is_false_of_the_schedule_is_refused(result, words):
    assert words in tokenswap.verify(LINE, result).reason


def test_an_optimum_of_two_steps_needs_the_proof_of_the_second():
    result, proof = solved(objective="cost-then-depth")
    proof = {key: value for key, value in proof.items() if key not in ("depth", "shallower")}
    verdict = tokenswap.verify(LINE, result | {"depth_lower_bound": None}, proof)
    assert "shows only a depth of 0" in verdict.reason


def test_a_proof_of_the_depth_covers_a_bound_on_the_depth():
    result, proof = solved(**DEPTH)
    assert tokenswap.verify(LINE, result | {"depth_lower_bound": 3}, proof).unchecked == tuple(
        key for key in result if key in ("method", "seconds", "closed_by")
    )
