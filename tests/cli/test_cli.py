import json
import subprocess
import sys
from unittest.mock import ANY

import pytest
from support import HAPPY_LEAF, command

from tokenswap.cli import main


def test_solve_then_verify(tmp_path):
    proof = tmp_path / "proof.json"
    solved = command("solve", "-", "--json", "--proof", proof, stdin=HAPPY_LEAF.read_text())
    result = json.loads(solved.stdout)
    assert (result["status"], result["cost"], len(result["swaps"])) == ("optimal", 34, 34)
    checked = command("verify", HAPPY_LEAF, "-", "--json", "--proof", proof, stdin=solved.stdout)
    assert json.loads(checked.stdout) == {
        "valid": True,
        "cost": 34,
        "proven_optimal": True,
        "proven_lower_bound": 34,
        "sentence": "valid: cost 34, proved optimal",
        "unchecked": ["method", "seconds", "closed_by"],
        "rests_on": ANY,
    }
    broken = command("verify", HAPPY_LEAF, "-", stdin=json.dumps({"swaps": result["swaps"][1:]}))
    assert broken.returncode == 1


def test_fixing_happy_leaves_costs_two_swaps_and_says_so(tmp_path):
    proof = tmp_path / "proof.json"
    solved = command("solve", HAPPY_LEAF, "--json", "--fix-happy-leaves", "--proof", proof).stdout
    assert json.loads(solved)["cost"] == 36
    checked = command("verify", HAPPY_LEAF, "-", "--proof", proof, stdin=solved)
    assert "optimal only with happy leaves fixed" in checked.stdout


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ('{"edges": [[0, 1]],\n "start": [0 1]}', "line 2, column 14"),
        ("[" * 200_000, "nested too deeply"),
        ('{"edges": [],\n"start": {"a": 1,\n"a": 2}}', "line 3: duplicate key 'a'"),
        ('{"edges": [[0,1]], "start": [1,0], "weights": {"0": NaN, "1": 1}}', "not a finite"),
        ('{"edges": [[0,1]], "start": [1,0], "weights": {"0": 1e9999999999999999999}}', "digits"),
        ('{"edges": [[0, ' + "1" * 5000 + "]]}", "too many digits"),
    ],
    ids=range(7),
)
def test_bad_files_get_exit_2_and_one_line(text, words, tmp_path, capsys):
    (file := tmp_path / "bad.json").write_text(text)
    assert main(["solve", str(file)]) == 2
    printed = capsys.readouterr()
    (line,) = printed.err.splitlines()
    assert words in line and "bad.json" in line and not printed.out


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--method", "serch"], "did you mean 'search'"),
        (["--time-limit", "nan"], "time_limit"),
        (["--time-limit", "-1"], "time_limit"),
        (["--memory-limit", "lots"], "500M"),
        (["--workers", "0"], "workers"),
        (["--proof", "no/such/folder/proof.json"], "cannot write"),
        (["--proof", "proof.json", "--method", "milp"], "writes no proofs"),
    ],
)
def test_bad_options(arguments, words, capsys):
    assert main(["solve", str(HAPPY_LEAF), *arguments]) == 2
    assert words in capsys.readouterr().err


def test_exact_decimals_survive_the_command():
    weights = '{"0": 0.100000000000000000001, "1": 1}'
    text = f'{{"edges": [[0, 1]], "start": [1, 0], "weights": {weights}}}'
    assert '"cost": 1.100000000000000000001,' in command("solve", "-", "--json", stdin=text).stdout


def test_export_defaults_to_a_budget_that_has_a_schedule():
    exported = command("export", HAPPY_LEAF, "--format", "cnf").stdout
    assert int(exported.removeprefix("c token swapping within cost ").partition(";")[0]) >= 34


def test_help_imports_no_library():
    script = "import sys, tokenswap.cli as c; c.build_parser(); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "networkx", "ortools", "pysat", "fastapi"} & set(loaded)
