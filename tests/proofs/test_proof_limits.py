"""A small proof cannot ask for much memory or time."""

import base64
import json
import zlib

import pytest
from support import ROOT, capped_command, puzzle_of

import tokenswap
from tokenswap.models.formulations.local_clock import LocalClock
from tokenswap.proofs import sweep
from tokenswap.proofs.components import check_component
from tokenswap.proofs.document import _digest, make_proof
from tokenswap.proofs.fields import unpacked_log
from tokenswap.runtime.evidence import packed_log


def bomb(piece, megabytes):
    packing = zlib.compressobj(9)
    block = piece * ((1 << 20) // len(piece))
    parts = [packing.compress(block) for _ in range(megabytes)]
    return base64.b64encode(b"".join([*parts, packing.flush()])).decode()


def verdict_on(folder, instance, result, proof):
    for name, document in {"instance": instance, "result": result, "proof": proof}.items():
        (folder / name).write_text(json.dumps(document))
    ran = capped_command("verify", "instance", "result", "--proof", "proof", cwd=folder)
    assert ran.returncode == 1, ran.stderr
    return ran.stdout


def stored_with(name, change):
    stored = json.loads((ROOT / "tests" / "stored" / f"proof-{name}.json").read_text())
    change(stored["proof"]["components"][0], stored)
    stored["proof"]["checksum"] = _digest(stored["proof"]["components"])
    return stored["instance"], stored["result"], stored["proof"]


@pytest.mark.parametrize("name", ["v2-cores", "v2-epochs", "v2-depth-log"])
def test_a_packed_log_is_stopped_while_it_unpacks(tmp_path, name):
    documents = stored_with(name, lambda entry, _: entry.update(log=bomb(b"1 0\n", 100)))
    assert "unpacks to over 30 times" in verdict_on(tmp_path, *documents)


def test_so_is_a_packed_table(tmp_path):
    def change(entry, _):
        entry["skeletons"][0].update(scale=1, phi=bomb(b"\0", 200))

    assert "unpacks to over 300 times" in verdict_on(tmp_path, *stored_with("v2-epochs", change))


def test_the_writer_keeps_within_the_limit():
    lines = ["1 2 0"] * 1_000_000
    assert unpacked_log({"log": packed_log(lines)}).split("\n") == [*lines, "0", ""]


def test_empty_layers_build_no_model(tmp_path):
    def change(entry, stored):
        entry["cost"] = 40_000
        layers = stored["result"]["layers"]
        stored["result"] = {"layers": layers + [[]] * (entry["cost"] - len(layers))}

    assert "always enough" in verdict_on(tmp_path, *stored_with("v2-depth-log", change))


@pytest.mark.parametrize("is_at_once", [True, False])
def test_few_steps_build_no_huge_counter(tmp_path, is_at_once):
    data = tokenswap.generate("path", 1000, seed=1).to_dict()
    data["start"], data["target"] = [1] + [0] * 999, [0] * 999 + [1]
    instance = tokenswap.Instance.from_dict(data | {"weights": {0: 1, 1: 2}})
    model, result = LocalClock(puzzle_of(instance)), tokenswap.solve(instance)
    accounts = len(model.penalties)
    steps = [["grow", *(n for edge in range(999) for n in (edge, 2))], ["merge", *range(accounts)]]
    steps += [["cap", accounts, 900]] if is_at_once else [["pay", accounts]] * 1900
    proof = make_proof(instance, {0: {"kind": "cores", "cost": result.cost, "steps": steps}})
    words = verdict_on(tmp_path, instance.to_dict(), result.to_dict(), proof)
    assert ("too far ahead" if is_at_once else "more clauses than") in words


def test_a_sweep_stops_before_it_outgrows_the_machine(monkeypatch):
    monkeypatch.setattr(sweep, "machine_memory", lambda: 1 << 20)
    with pytest.raises(MemoryError, match="outgrown"):
        check_component(puzzle_of(tokenswap.generate("tree", 30)), {"kind": "table"}, 200)
