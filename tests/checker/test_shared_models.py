"""The models that checker and solver share, solved in this process so that coverage sees it."""

import pytest
from support import cost_of, incumbent_of, incumbent_within, optimum, poor_run

from tokenswap.checker.bounds.phases import Phases
from tokenswap.checker.encodings.layered import build
from tokenswap.engines.heavy_tokens.filling import fill
from tokenswap.engines.heavy_tokens.listing import Listed, list_all
from tokenswap.engines.sat.budget_search import solve_by_budgets
from tokenswap.engines.sat.core_guided import solve_by_cores
from tokenswap.problem.puzzle import Puzzle

EDGES = ((0, 1), (0, 2), (0, 3), (3, 4), (4, 5))
TWINS = Puzzle(EDGES, (1, 2, 2, 0, 3, 1), (1, 2, 2, 0, 1, 3), (30, 1, 1, 1))
SHUFFLED = Puzzle(EDGES, (4, 5, 1, 0, 3, 2), tuple(range(6)), (1, 2, 3, 1, 2, 3))


@pytest.mark.parametrize("puzzle", [TWINS, SHUFFLED])
@pytest.mark.parametrize("model", ["layered", "local-clock", "cores"])
def test_a_solution_reads_as_a_cheapest_schedule(puzzle, model):
    run, incumbent = incumbent_of(puzzle)
    if model == "cores":
        solve_by_cores(incumbent, "glucose4")
    else:
        solve_by_budgets(incumbent, model, "sat")
    assert run.bound == cost_of(puzzle, run.swaps) == optimum(puzzle)


def test_a_solution_without_detours_costs_the_base():
    model = build(SHUFFLED, optimum(SHUFFLED))
    assert model.cost(lambda _: False) == model.base < model.cost(lambda _: True)


def test_every_skeleton_can_be_filled():
    puzzle = Puzzle(EDGES, (1, 2, 2, 0, 3, 1), (3, 2, 2, 0, 1, 1), (30, 1, 1, 1))
    list_all(incumbent_within(puzzle, poor_run(puzzle).cost, messages := []), 1, "sat")
    skeletons = [message.skeleton for message in messages if isinstance(message, Listed)]
    costs = [cost_of(puzzle, fill(Phases(puzzle, 1, skeleton))) for skeleton in skeletons]
    assert min(costs) >= optimum(puzzle)
