"""No list of steps makes the clauses contradict a schedule that is within the budget."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import examples, incumbent_of, optimum, puzzles

import tokenswap
from tokenswap.checker.kinds.cores import rebuilt
from tokenswap.engines.sat.core_guided import solve_by_cores
from tokenswap.problem.replay import CheckFailed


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


@examples(12)
@given(puzzles(5, "tree", weights=(1, 2, 3, 9)), st.randoms(use_true_random=True))
def test_whatever_steps_pass_leave_the_optimum_a_solution(puzzle, random):
    run, incumbent = incumbent_of(puzzle, wants_proof=True)
    solve_by_cores(incumbent, "glucose4")
    honest, kept = run.certificate.steps, run.certificate.steps[:1]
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
