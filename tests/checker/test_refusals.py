"""Each way in which the checker says no, where no other test comes upon it."""

import base64
import copy
import zlib

import numpy as np
import pytest
from support import optimum, puzzle_of, stored_proof

import tokenswap
from tokenswap.checker import fields
from tokenswap.checker import rup as clausal
from tokenswap.checker.bounds import few_tokens
from tokenswap.checker.bounds.live_phases import LivePhases
from tokenswap.checker.bounds.phases import Phases
from tokenswap.checker.components import cost_step
from tokenswap.checker.context import Context
from tokenswap.checker.encodings import depth as depth_model
from tokenswap.checker.encodings import epochs, layered_horizon
from tokenswap.checker.encodings import model_cnf as cnf
from tokenswap.checker.encodings.layered import build
from tokenswap.checker.kinds import check_entry
from tokenswap.checker.kinds.epochs import check_skeleton
from tokenswap.checker.legacy import heavy_bound as heavy
from tokenswap.checker.legacy import walks
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def case(name):
    documents = stored_proof(name)
    puzzle = puzzle_of(tokenswap.Instance.from_dict(documents["instance"]))
    return puzzle, documents["proof"]["components"][0]


def check(puzzle, entry):
    if entry["kind"].startswith("depth"):
        check_entry(puzzle, entry, entry["cost"] - 1, figure="depth")
    else:
        check_entry(puzzle, entry, entry["cost"] - cost_step(puzzle))


def packed(data):
    return base64.b64encode(zlib.compress(data)).decode()


def group(entry):
    return entry["cases"][0]["groups"][0]


def split_group(entry):
    groups = entry["cases"][0]["groups"]
    groups[:] = [groups[0] | {"movers": [0, 1]}, groups[0] | {"movers": [2, 3]}]


@pytest.mark.parametrize(
    ("name", "change", "words"),
    [
        ("v1-distance", lambda e: e.update(heights=7), "'heights' is not a list"),
        ("v1-table", lambda e: e.update(phi=[[[1, 2]], [1]]), "'phi' is not integers"),
        ("v2-cores", lambda e: e.update(log=packed(b"0" * (1 << 21))), "unpacks to over 30"),
        ("v2-cores", lambda e: e["steps"].insert(1, ["grow", 0, 1]), "cannot grow to 1 slots"),
        ("v2-cores", lambda e: e.update(steps=[e["steps"][0][:3]]), "every edge its slots"),
        ("v2-depth-log", lambda e: e.update(cost=999), "always enough"),
        ("v2-epochs", lambda e: e["skeletons"][0].update(steps=[[0, 0]]), "is no edge"),
        ("v6-windows", lambda e: e.update(windows=[7]), "'vertices' is not a list"),
        ("v6-windows", lambda e: e.update(windows=[]), "leave room"),
        ("v6-windows", lambda e: e["windows"][0].update(vertices=[]), "the window's edges"),
        ("v6-windows", lambda e: e["windows"][0].update(vertices=[-1]), "that the tree lacks"),
        ("v6-windows", lambda e: e["windows"][0].update(steps=[["grow"]]), "the window's edges"),
        ("v6-windows", lambda e: e["windows"][0]["steps"].append(["close"]), "no step"),
        ("v6-windows", lambda e: e["windows"][0].update(is_last=True), "window 1 of"),
        ("v2-epochs", lambda e: e["skeletons"].append({}), "'steps' is not a list"),
        ("v4-walks", lambda e: group(e).update(swaps=999), "more swaps than are needed"),
        ("v4-walks", split_group, "not far enough"),
        ("v4-walks", lambda e: group(e).update(circles=[{"steps": [[0, 0]]}]), "a circle is"),
        ("v4-within", lambda e: e["inner"].update(kind="within"), "cut down again"),
    ],
)
def test_a_changed_entry_is_refused(name, change, words):
    puzzle, entry = case(name)
    change(entry)
    with pytest.raises(CheckFailed, match=words):
        check(puzzle, entry)


@pytest.mark.parametrize(
    ("name", "module", "limit", "value", "words"),
    [
        ("v1-drat", cnf, "_MOST_BUDGET_CLAUSES", 0, "cannot be rebuilt"),
        ("v2-cores", clausal, "_MOST_NUMBERS", 9, "too long to check"),
        ("v2-depth-log", depth_model, "MOST_FACTS", 0, "would have over 0"),
        ("v2-depth-log", depth_model, "MOST_FACTS", 60, "would have over 60"),
        ("v2-epochs", epochs, "_MOST_SUMS", 0, "too many sums"),
        ("v4-walks", walks, "MOST_PAIRS", 0, "pairs could swap"),
        ("v4-walks", walks, "MOST_CLAUSES", 0, "over 0 clauses"),
    ],
)
def test_a_proof_past_a_limit_is_refused(name, module, limit, value, words, monkeypatch):
    monkeypatch.setattr(module, limit, value)
    with pytest.raises(CheckFailed, match=words):
        check(*case(name))


@pytest.mark.parametrize(
    ("name", "module", "limit"),
    [("v1-heavy", heavy, "_MOST_REACHED"), ("v4-walks", few_tokens, "_MOST_KEPT")],
)
def test_a_limit_on_what_is_kept_changes_no_verdict(name, module, limit, monkeypatch):
    monkeypatch.setattr(module, limit, 0)
    check(*(given := case(name)))
    with pytest.raises(CheckFailed):
        check_entry(*given, given[1]["cost"])


def test_the_layered_model_of_many_tokens_has_time_enough(monkeypatch):
    puzzle, _ = case("v1-drat")
    closer = build(puzzle, optimum(puzzle))
    monkeypatch.setattr(layered_horizon, "_MOST_TOKENS_PAIRED", 0)
    assert len(build(puzzle, optimum(puzzle)).clauses) >= len(closer.clauses)


def test_walks_need_few_movers():
    puzzle = puzzle_of(tokenswap.generate("tree", 200, seed=1))
    with pytest.raises(CheckFailed, match="too many move"):
        check_entry(puzzle, {"kind": "walks"}, 10)


def test_a_skeleton_is_checked_whole():
    puzzle, entry = case("v2-epochs")
    listed, budget = entry["skeletons"][0], entry["heavy"][1]
    phases = Phases(puzzle, 1, steps := tuple(map(tuple, listed["steps"])))
    check_skeleton(phases, {}, phases.fixed - 1, Context())
    size = len(zlib.decompress(base64.b64decode(listed["phi"])))
    for own, change, words in [
        (Phases(puzzle, 1, steps[:1]), {}, "heavy tokens home"),
        (phases, {"scale": 1 << 60}, "costs are too large"),
        (phases, {"phi": packed(b"\x7f" * size)}, "potentials are too large"),
        (phases, {"phi": packed(b"\0" * 8)}, "not integers of shape"),
    ]:
        with pytest.raises(CheckFailed, match=words):
            check_skeleton(own, listed | change, budget, Context())


def test_tables_for_all_places_may_not_fall():
    puzzle, entry = case("v2-epochs")
    phases = Phases(puzzle, 1, tuple(map(tuple, (listed := entry["skeletons"][0])["steps"])))
    phi = np.frombuffer(zlib.decompress(base64.b64decode(listed["phi"])), "<i8").copy()
    phi[: len(phi) // len(phases.phases)] += 1 << 30
    with pytest.raises(CheckFailed, match="entry falls"):
        check_skeleton(
            phases, listed | {"phi": packed(phi.tobytes())}, entry["heavy"][1], Context()
        )


def test_a_skeleton_without_live_places_has_no_tables():
    puzzle = Puzzle(((0, 1), (1, 2)), (0, 1, 2), (1, 0, 2), (9, 1, 1))
    phases = LivePhases(puzzle, 1, [(0, 1)])
    with pytest.raises(CheckFailed, match="there are none"):
        check_skeleton(phases, {"scale": 1, "tables": [{}] * len(phases.phases)}, 20, Context())


def test_a_skeleton_that_the_model_cannot_have_excludes_nothing():
    edges = ((0, 1), (0, 2), (0, 3), (3, 4))
    puzzle = Puzzle(edges, (0, 1, 1, 2, 2), (1, 0, 1, 2, 2), (50, 1, 1))
    model = epochs.Epochs(puzzle, 1, 51, epochs.Clauses())
    model.cnf.take()
    model.exclude(((3, 4),))
    assert model.cnf.take() == []


def test_a_ragged_table_is_no_table():
    with pytest.raises(CheckFailed, match="not integers"):
        fields.integers({"phi": [fields.np.zeros((2, 2)), fields.np.zeros((2, 3))]}, "phi")


@pytest.mark.parametrize(
    ("change", "words"), [({"format": "other"}, "not a proof file"), ({"version": 99}, "unknown")]
)
def test_a_file_of_another_kind_is_bad_input(change, words):
    documents = stored_proof("v1-path")
    instance = tokenswap.Instance.from_dict(documents["instance"])
    with pytest.raises(tokenswap.InputError, match=words):
        tokenswap.verify(instance, documents["result"], documents["proof"] | change)
    with pytest.raises(tokenswap.InputError, match="list of 'swaps'"):
        tokenswap.verify(instance, [])


def test_depth_is_counted_where_no_layers_are_given():
    documents = stored_proof("v2-depth-log")
    instance = tokenswap.Instance.from_dict(documents["instance"])
    result = {"objective": "depth", "swaps": documents["result"]["swaps"]}
    assert tokenswap.verify(instance, result, documents["proof"]).proven_optimal
    deeper = copy.deepcopy(result)
    deeper["swaps"] += [deeper["swaps"][-1]] * 2
    assert not tokenswap.verify(instance, deeper, documents["proof"])


def test_a_proof_with_happy_leaves_fixed_says_so():
    instance = tokenswap.generate("tree", 7, seed=1)
    result = tokenswap.solve(instance.with_happy_leaves_fixed(), proof=True)
    claims = result.to_dict() | {"restriction": "happy leaves fixed"}
    verdict = tokenswap.verify(instance, claims, result.proof)
    assert (verdict.valid, verdict.proven_optimal) == (True, False)
