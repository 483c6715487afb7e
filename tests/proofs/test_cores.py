"""No list of steps makes the clauses contradict a schedule that is within the budget."""

import contextlib
import json
import shutil
import subprocess

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.formula import CNF
from pysat.solvers import Solver
from support import command, optimum, puzzles, standing_of

import tokenswap
from tokenswap.models.cores import solve_by_cores
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.cores import rebuilt


def edits(steps, random):
    number = random.randrange(-1, 2 * len(steps) + 4)
    step = random.choice(steps)
    return random.choice(
        [
            ["pay", number],
            ["cap", number, random.randint(0, 3)],
            ["merge", *(random.randrange(len(steps) + 2) for _ in range(random.randrange(4)))],
            ["grow", random.randrange(-1, 6), random.randrange(9)],
            ["close"],
            step,
            [*step[:-1], number],
        ]
    )


@settings(max_examples=12)
@given(puzzles(5, "tree", weights=(1, 2, 3, 9)), st.randoms(use_true_random=True))
def test_whatever_steps_pass_leave_the_optimum_a_solution(puzzle, random):
    run, standing = standing_of(puzzle, wants_proof=True)
    solve_by_cores(standing, "glucose4")
    honest, kept = run.evidence.steps, run.evidence.steps[:1]
    tried = [each for step in honest[1:15] for each in (step, edits(honest, random))]
    for step in [*tried, ["close"]]:
        with contextlib.suppress(CheckFailed):
            rebuilt(puzzle, {"steps": [*kept, step]}, optimum(puzzle))
            kept.append(step)
    cnf = rebuilt(puzzle, {"steps": kept}, optimum(puzzle))
    with Solver(bootstrap_with=cnf.take()) as solver:
        assert solver.solve()


@pytest.mark.parametrize(
    "step",
    [
        None,
        [],
        [7],
        ["pay"],
        ["pay", True],
        ["merge", 0, 0],
        ["grow", 0, 10**30],
        ["cap", 0, 10**30],
    ],
)
def test_a_malformed_step_gets_a_verdict(step):
    puzzle = tokenswap.generate("path", 2)._parts.puzzle
    with pytest.raises(CheckFailed, match="step 2"):
        rebuilt(puzzle, {"steps": [["grow", 0, 3], step]}, 10)


@pytest.mark.parametrize("model", ["local-clock", "layered"])
def test_the_cnf_and_the_log_can_be_taken_out(model, tmp_path):
    instance = tokenswap.generate("spider", 6, seed=4, weights=4)
    (tmp_path / "instance").write_text(json.dumps(instance.to_dict()))
    options = "--method", "sat", "--model", model, "--no-presolve", "--proof", "proof", "--json"
    result = command("solve", "instance", *options, cwd=tmp_path).stdout
    options = "--proof", "proof", "--extract", "out"
    assert command("verify", "instance", "-", *options, stdin=result, cwd=tmp_path).returncode == 0
    cnf = CNF(from_file=str(file := tmp_path / "out" / "component-0.cnf"))
    require_refutation(cnf.nv, cnf.clauses, file.with_suffix(".drat").read_text())
    if shutil.which("cadical"):
        assert subprocess.run(["cadical", "-q", file]).returncode == 20
