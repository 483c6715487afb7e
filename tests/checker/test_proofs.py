import copy
import dataclasses
import json
import subprocess
import sys

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import HAPPY_LEAF, ROOT, command, examples, instance_of, optimum, puzzle_of, puzzles

import tokenswap
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.checker.bounded_search import search as sweep
from tokenswap.checker.kinds import check_entry
from tokenswap.checker.proof_file import digest
from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.proof_writing import make_proof
from tokenswap.solving.methods import METHODS, gives_proofs

STORED = sorted((ROOT / "tests" / "stored").glob("proof-*.json"))
SOURCES = {
    "table": (lambda: tokenswap.generate("happy-leaf"), "search", True),
    "sweep": (lambda: tokenswap.generate("spider", 9, weights=3), "search", True),
    "zero": (lambda: tokenswap.generate("spider", 7, seed=1, weights=9), "auto", True),
    "branch": (lambda: tokenswap.generate("tree", 13, seed=2), "search", True),
    "drat": (lambda: tokenswap.generate("spider", 6, seed=4, weights=4), "sat", False),
    "pruned": (lambda: tokenswap.generate("spider", 9, weights=3), "sat", True),
    "cores": (lambda: tokenswap.generate("spider", 8, seed=4, weights=4), "sat", False),
    "epochs": (lambda: tokenswap.generate("spider", 7, seed=2, weights=[1, 1, 40]), "sat", False),
    "path": (lambda: tokenswap.generate("path", 9, weights=9), "auto", True),
    "star": (lambda: tokenswap.generate("star", 9, seed=1, weights=9), "auto", True),
    "broom": (lambda: tokenswap.generate("broom", 9, legs=3), "auto", True),
}


@pytest.fixture(scope="module", params=SOURCES)
def proved(request):
    make, method, presolve = SOURCES[request.param]
    model = {"drat": "layered", "pruned": "layered", "epochs": "epochs"}.get(request.param)
    result = tokenswap.solve(instance := make(), method, None, presolve, model=model, proof=True)
    (entry,) = result.proof["components"]
    kind = {"sweep": "table", "zero": "table", "pruned": "drat"}.get(request.param, request.param)
    is_new = kind in ("cores", "epochs") or "cuts" in entry
    assert (entry["kind"], result.proof["version"]) == (kind, 5 if kind == "epochs" else 1 + is_new)
    assert ("backwards" in entry) == (request.param in ("sweep", "branch"))
    return instance, result, json.loads(json.dumps(result.proof))


def test_proof_verifies(proved):
    assert tokenswap.verify(*proved).proven_optimal


def test_a_dearer_schedule_fails(proved):
    instance, result, proof = proved
    assert not tokenswap.verify(instance, {"swaps": [result.swaps[0]] * 2 + [*result.swaps]}, proof)


def test_another_instance_fails(proved):
    instance, result, proof = proved
    data = instance.to_dict()
    other = tokenswap.Instance.from_dict(data | {"edges": [*data["edges"], [1, 5], [2, 5], [1, 2]]})
    assert "another instance" in tokenswap.verify(other, result, proof).reason


def test_an_altered_file_fails(proved):
    instance, result, proof = copy.deepcopy(proved)
    proof["components"][0]["scale"] = 7
    assert "altered" in tokenswap.verify(instance, result, proof).reason


@pytest.mark.parametrize("junk", [None, "x", -1, 1.5, [], [[1]], 10**40, True])
def test_forged_fields_fail_without_a_crash(proved, junk):
    instance, result, proof = proved
    (entry,) = proof["components"]
    for key in entry.keys() - {"backwards", "scale", "nodes"}:  # those have no wrong integers
        if entry[key] == junk:
            continue
        components = [entry | {key: junk}]
        forged = proof | {"components": components, "checksum": digest(components)}
        assert not tokenswap.verify(instance, result, forged).valid


def test_the_mathematics_cannot_exclude_the_optimum(proved):
    instance, _, proof = proved
    (entry,) = proof["components"]
    with pytest.raises(CheckFailed):
        check_entry(puzzle_of(instance), entry, entry["cost"])


def test_an_inflated_table_fails_the_mathematics():
    instance = tokenswap.generate("happy-leaf")
    (entry,) = tokenswap.solve(instance, proof=True).proof["components"]
    entry["phi"][0][0][1][1] += 10 * entry["scale"]
    with pytest.raises(CheckFailed, match="not symmetric"):
        check_entry(puzzle_of(instance), entry, 64)
    entry["phi"][1][1][0][0] += 10 * entry["scale"]
    with pytest.raises(CheckFailed, match="more than it costs"):
        check_entry(puzzle_of(instance), entry, 64)


def test_a_truncated_refutation_fails():
    instance = tokenswap.Instance.from_networkx(nx.path_graph(6), [5, 4, 3, 2, 1, 0])
    result = tokenswap.solve(instance, "sat", presolve=False, model="layered", proof=True)
    (entry,) = result.proof["components"]
    check_entry(puzzle_of(instance), entry, 2 * result.cost - 4)
    with pytest.raises(CheckFailed, match="does not refute"):
        check_entry(puzzle_of(instance), entry | {"drat": "0\n"}, 2 * result.cost - 4)


@given(puzzles(5, weights=(1, 2, 3)), st.sampled_from(["sat", "auto", "search", "happy-swap"]))
def test_every_optimal_result_has_a_proof_that_verifies(puzzle, method):
    assume(puzzle.is_tree or method != "happy-swap")
    result = tokenswap.solve(instance := instance_of(puzzle), method, presolve=False, proof=True)
    verdict = tokenswap.verify(instance, result, result.proof)
    assert verdict.valid
    assert verdict.proven_optimal == (result.status == "optimal")


@pytest.mark.parametrize(
    "method", [m for m in ("auto", *METHODS) if gives_proofs(m) and m not in ("ring", "complete")]
)
@examples(25)
@given(st.data())
def test_each_methods_proof_verifies_under_shuffled_vertex_numbers(method, data):
    shapes = {"path": ["path"], "star": ["star"], "broom": ["path", "star", "broom"]}
    shape = data.draw(st.sampled_from(shapes.get(method, ["path", "star", "broom", "tree"])))
    tokens = {"broom": {"colours": False, "weights": None}, "two-colour": {"colours": 2}}
    puzzle = data.draw(puzzles(5 if method == "sat" else 7, shape, **tokens.get(method, {})))
    result = tokenswap.solve(instance := instance_of(puzzle), method, proof=True)
    verdict = tokenswap.verify(instance, result, result.proof)
    assert (verdict.valid, verdict.proven_optimal) == (True, result.status == "optimal")


def test_the_compiled_sweep_checks_a_table_too(monkeypatch):
    monkeypatch.setattr(sweep, "_WORTH_COMPILING", 0)
    instance = tokenswap.generate("tree", 7, seed=2, weights=5)
    puzzle, zero = puzzle_of(instance), {"kind": "table"}
    check_entry(puzzle, zero, optimum(puzzle) - 1)
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_entry(puzzle, zero, optimum(puzzle))


def test_a_complete_graph_with_blanks_has_a_formula():
    instance = tokenswap.read("complete:5", start="a,b,_,c,_", target="b,a,c,_,_")
    result = tokenswap.solve(instance, "complete", proof=True)
    assert result.cost == 2 and tokenswap.verify(instance, result, result.proof).proven_optimal


@pytest.mark.filterwarnings("ignore:start. read as cycles")
def test_a_case_of_homes_cannot_be_left_out():
    stored = json.loads(
        next(file for file in STORED if file.stem.endswith("-walks-small")).read_text()
    )
    instance, (entry,) = (
        tokenswap.Instance.from_dict(stored["instance"]),
        stored["proof"]["components"],
    )
    with pytest.raises(CheckFailed, match="a case for each"):
        check_entry(puzzle_of(instance), entry | {"cases": []}, entry["cost"] - 1)


def test_a_path_numbered_from_its_middle_is_a_broom():
    data = {"edges": [[0, 1], [0, 2], [1, 3], [2, 4]], "start": [4, 3, 2, 1, 0]}
    result = tokenswap.solve(instance := tokenswap.Instance.from_dict(data), "broom", proof=True)
    assert tokenswap.verify(instance, result, result.proof).proven_optimal


@pytest.mark.parametrize("weight", [10**12, 10**17, 2**60 - 1, 2**62, 10**20])
@pytest.mark.parametrize("file", STORED, ids=lambda file: file.stem)
def test_huge_weights_get_a_verdict(file, weight):
    stored = json.loads(file.read_text())
    puzzle = puzzle_of(tokenswap.Instance.from_dict(stored["instance"]))
    (entry,) = stored["proof"]["components"]
    if entry["kind"] == "table":  # a sweep in Python's integers is slow, so give it a short way
        puzzle = dataclasses.replace(puzzle, start=puzzle.reversed().play(puzzle.edges[:4]).end)
    for weights in ((weight, *puzzle.weights[1:]), (weight,) * puzzle.colours):
        heavier = dataclasses.replace(puzzle, weights=weights)
        with pytest.raises(CheckFailed):
            check_entry(heavier, entry, heavier.play(happy_swaps(heavier)).cost)


def test_each_component_needs_its_own_proof():
    data = {"edges": [[0, 1], [1, 2], [3, 4], [5, 6]], "start": [2, 1, 0, 4, 3, 5, 6]}
    instance = tokenswap.Instance.from_dict(data)
    result = tokenswap.solve(instance, proof=True)
    assert tokenswap.verify(instance, result, result.proof).proven_optimal
    for idle in ((3, 4), (5, 6)):
        assert not tokenswap.verify(instance, {"swaps": [*result.swaps, idle, idle]}, result.proof)


@pytest.mark.parametrize("file", STORED, ids=lambda file: file.stem)
def test_proofs_of_released_formats_still_verify(file):
    stored = json.loads(file.read_text())
    instance = tokenswap.Instance.from_dict(stored["instance"])
    verdict, result = (
        tokenswap.verify(instance, stored["result"], stored["proof"]),
        stored["result"],
    )
    assert verdict.valid and verdict.proven_optimal == (result.get("status") != "feasible")
    assert verdict.proven_lower_bound == result.get("lower_bound", verdict.cost)


@pytest.mark.parametrize("name", ["v2-epochs", "v3-epochs-backwards", "v5-epochs", "v6-windows"])
def test_a_proof_is_written_in_the_oldest_version_that_serves(name):
    stored = json.loads((STORED[0].parent / f"proof-{name}.json").read_text())
    instance, (entry,) = (
        tokenswap.Instance.from_dict(stored["instance"]),
        stored["proof"]["components"],
    )
    assert make_proof(instance, {0: entry})["version"] == int(name[1])


def test_the_command_loads_no_solver_and_only_the_kind_that_it_meets(tmp_path):
    proof, result = tmp_path / "proof.json", tmp_path / "result.json"
    result.write_text(command("solve", HAPPY_LEAF, "--json", "--proof", proof).stdout)
    script = (
        "import sys; from tokenswap.cli import main;"
        "assert main(sys.argv[1:]) == 0; print(*sys.modules)"
    )
    line = [sys.executable, "-c", script, "verify", HAPPY_LEAF, result, "--proof", proof]
    loaded = subprocess.run(line, capture_output=True, text=True, check=True).stdout.split()
    assert not [name for name in loaded if name.startswith(("numba", "pysat", "ortools"))]
    ours = [name.split(".")[1:] for name in loaded if name.startswith("tokenswap.")]
    assert {name[0] for name in ours} == {"cli", "checker", "problem"}
    assert [name[2] for name in ours if name[1:2] == ["kinds"] and name[2:]] == ["table"]
