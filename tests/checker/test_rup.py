"""No log, however it is edited, refutes a formula that has a solution."""

import itertools
import json

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import ROOT, examples, follow, optimum, puzzles

import tokenswap
from tokenswap.checker.encodings.layered import build
from tokenswap.checker.encodings.model_cnf import budget_cnf, dimacs
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.sat.backends.sat import refutation
from tokenswap.problem.replay import CheckFailed


def line(clause, mark=""):
    return mark + " ".join(map(str, [*clause, 0]))


def refutes(variables, clauses, log):
    try:
        follow(variables, clauses, log)
    except CheckFailed:
        return False
    return True


def random_clause(random, variables, width):
    return [random.choice((-1, 1)) * random.randint(1, variables) for _ in range(width)]


def edited(steps, clauses, variables, random):
    """With deletions of the formula's own clauses, and claims that then pass as RAT."""
    steps = [step for step in steps if random.random() < 0.9]
    for _ in range(random.randint(1, 6)):
        pivot = random.choice(random.choice(clauses))
        deletions = [line(clause, "d ") for clause in clauses if pivot in clause]
        claim = line([-pivot, *random_clause(random, variables, random.randrange(2))])
        at = random.choice([0, random.randint(0, len(steps))])
        steps[at:at] = [*deletions[: random.choice([1, None])], claim, "0"][
            : random.choice([-1, None])
        ]
    return "\n".join([*steps, "0"])


@examples(300)
@given(st.randoms(use_true_random=True))
def test_a_log_passes_only_if_exhaustive_search_finds_no_solution(random):
    clauses = [random_clause(random, 6, random.choice((1, 2, 3, 3, 3, 3, 4))) for _ in range(22)]
    signs = itertools.product(*((v, -v) for v in range(1, 7)))
    is_solvable = any(all(set(true) & set(clause) for clause in clauses) for true in signs)
    with Solver(name="cadical195", bootstrap_with=clauses, with_proof=True) as solver:
        solver.solve()
        steps = solver.get_proof()
    assert refutes(6, clauses, "\n".join([*steps, "0"])) == (not is_solvable)
    assert not (is_solvable and refutes(6, clauses, edited(steps, clauses, 6, random)))


@given(puzzles(5, weights=(1, 2, 3)), st.randoms(use_true_random=True))
def test_no_edit_of_a_proof_vouches_for_a_dearer_schedule(puzzle, random):
    best = optimum(puzzle)
    text, log = refutation(build(puzzle, best - 1))
    check_entry(puzzle, {"kind": "drat", "cnf": text, "drat": log}, best - 1)
    cnf = budget_cnf(build(puzzle, best))
    for steps in (log.splitlines(), [], [], []):
        forged = {"cnf": dimacs(cnf), "drat": edited(steps, cnf.clauses, cnf.count, random)}
        with pytest.raises(CheckFailed, match="the log"):
            check_entry(puzzle, {"kind": "drat", **forged}, best)


@pytest.mark.parametrize(
    "log", ["1", "x 0", "1 d 0", "d d 0", "9 0", "1-2 0", "9" * 30, "\u0663 0", 7]
)
def test_a_malformed_log_gets_a_verdict(log):
    with pytest.raises(CheckFailed, match="cannot be read"):
        follow(2, [[1, 2]], log)


def test_a_rat_step_after_a_deletion_is_refused():
    folder = ROOT / "tests" / "inputs" / "forged-proof"
    result, proof = (json.loads((folder / f"{n}.json").read_text()) for n in ("result", "proof"))
    verdict = tokenswap.verify(tokenswap.read(folder / "instance.json"), result, proof)
    assert not verdict.valid
    assert "step 2 does not follow" in verdict.reason
