"""The models that checker and solver share, solved in this process so that coverage sees it."""

import pytest
from support import cost_of, optimum, poor_run, standing_of

from tokenswap.bounds.phases import Phases
from tokenswap.heuristics.filling import fill
from tokenswap.models.budgets import solve_by_budgets
from tokenswap.models.cores import solve_by_cores
from tokenswap.models.formulations.layered import build
from tokenswap.models.formulations.table import FORMULATIONS
from tokenswap.models.skeletons import Listed, Question, list_all
from tokenswap.problem.puzzle import Puzzle

EDGES = ((0, 1), (0, 2), (0, 3), (3, 4), (4, 5))
TWINS = Puzzle(EDGES, (1, 2, 2, 0, 3, 1), (1, 2, 2, 0, 1, 3), (30, 1, 1, 1))
SHUFFLED = Puzzle(EDGES, (4, 5, 1, 0, 3, 2), tuple(range(6)), (1, 2, 3, 1, 2, 3))


@pytest.mark.parametrize("puzzle", [TWINS, SHUFFLED])
@pytest.mark.parametrize("model", ["layered", "local-clock", "cores"])
def test_a_solution_reads_as_a_cheapest_schedule(puzzle, model):
    run, standing = standing_of(puzzle)
    if model == "cores":
        solve_by_cores(standing, "glucose4")
    else:
        solve_by_budgets(standing, FORMULATIONS[model], "sat", 1, None)
    assert run.bound == cost_of(puzzle, run.swaps) == optimum(puzzle)


def test_a_solution_without_detours_costs_the_base():
    model = build(SHUFFLED, optimum(SHUFFLED))
    assert model.cost(lambda _: False) == model.base < model.cost(lambda _: True)


def test_every_skeleton_can_be_filled():
    puzzle = Puzzle(EDGES, (1, 2, 2, 0, 3, 1), (3, 2, 2, 0, 1, 1), (30, 1, 1, 1))
    list_all(Question(puzzle, 1, poor_run(puzzle).cost, "sat"), (messages := []).append)
    skeletons = [message.skeleton for message in messages if isinstance(message, Listed)]
    costs = [cost_of(puzzle, fill(Phases(puzzle, 1, skeleton))) for skeleton in skeletons]
    assert min(costs) >= optimum(puzzle)
