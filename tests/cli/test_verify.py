"""The command that users must trust, run in this process so that coverage sees it."""

import argparse
import json
import os
import sys
from pathlib import Path

import pytest
from support import stored_proof, until

import tokenswap
from tokenswap.checker.proof_file import digest
from tokenswap.cli import common, main


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def verify(documents, *options):
    for name in ("instance", "result", "proof"):
        Path(name).write_text(json.dumps(documents[name]))
    return main(["verify", "instance", "result", *options])


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("v2-cores", ["--extract", "out"], "needs --proof"),
        ("v1-path", ["--proof", "proof", "--extract", "out"], "no SAT solver"),
        ("v2-cores", ["--proof", "proof", "--extract", "result/out"], "Not a directory"),
        ("v2-depth-log", ["--objective", "cost"], "the result is for 'depth'"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(name, options, words, capsys):
    assert verify(stored_proof(name), *options) == 2
    assert words in capsys.readouterr().err


def test_an_entry_that_a_depth_verdict_did_not_need_is_not_taken_out(capsys):
    instance = {"edges": [[0, 1], [2, 3], [3, 4]], "start": [1, 0, 3, 2, 4]}
    result = tokenswap.solve(tokenswap.Instance.from_dict(instance), objective="depth", proof=True)
    result.proof["components"].append({"vertex": 2, "cost": 4, "kind": "cores"})
    result.proof["checksum"] = digest(result.proof["components"])
    documents = {"instance": instance, "result": result.to_dict(), "proof": result.proof}
    assert verify(documents, "--proof", "proof", "--extract", "out") == 2
    assert "has no CNF" in capsys.readouterr().err


def test_a_wrong_schedule_exits_with_1(capsys):
    documents = stored_proof("v1-path")
    documents["result"]["swaps"].pop()
    assert verify(documents, "--json") == 1
    assert json.loads(capsys.readouterr().out)["reason"]


def test_a_terminal_has_one_line_redrawn(monkeypatch, capsys):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with common.LiveLine() as line:
        line.count(1, 2000)
        assert "\n" not in until(lambda: capsys.readouterr().err)
    assert capsys.readouterr().err.endswith("\r\x1b[K")


def test_a_log_gets_a_line_only_when_it_changes(monkeypatch, capsys):
    line, waits = common.LiveLine(also_in_logs=True), iter([False, False, True])
    line.text = "halfway"
    monkeypatch.setattr(line._done, "wait", lambda _: next(waits))
    with line:
        pass
    assert capsys.readouterr().err.count("halfway\n") == 1


def test_a_full_log_is_given_up(monkeypatch):
    with open("/dev/full", "w") as full:
        monkeypatch.setattr(sys, "stderr", full)
        common.note("lost")
        assert os.path.samestat(os.fstat(full.fileno()), os.stat(os.devnull))


def test_a_decimal_option_names_what_it_found():
    with pytest.raises(argparse.ArgumentTypeError, match="found '1,5'"):
        common.decimal("1,5")
