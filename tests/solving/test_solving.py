"""A budget, for every method."""

import json
from decimal import Decimal

import pytest

import tokenswap
from tokenswap.cli import main
from tokenswap.problem.options import METHOD_NAMES

FOREST = {"edges": [[0, 1], [1, 2], [3, 4]], "start": [2, 1, 0, 4, 3]}


@pytest.mark.parametrize("method", sorted({*METHOD_NAMES} - {"two-colour", "ring", "complete"}))
@pytest.mark.parametrize(("budget", "is_within"), [(Decimal("3.9"), False), (4, True)])
def test_every_method_decides_for_all_components_together(method, budget, is_within):
    result = tokenswap.solve(tokenswap.Instance.from_dict(FOREST), method, budget=budget)
    assert result.to_dict()["within_budget"] is result.within_budget is is_within


@pytest.mark.parametrize("method", ["auto", "search", "exhaustive", "sat", "cpsat", "milp"])
@pytest.mark.parametrize(("budget", "is_within"), [(10, False), (10**6, True)])
def test_a_solve_that_would_never_end_stops_once_the_budget_is_decided(method, budget, is_within):
    result = tokenswap.solve(tokenswap.generate("spider", 36, legs=5), method, budget=budget)
    assert (result.within_budget, result.stopped) == (is_within, "budget decided")


def test_a_budget_in_the_gap_is_searched_for_or_left_open():
    instance = tokenswap.generate("spider", 36, legs=5)
    first = tokenswap.solve(instance, time_limit=0)
    assert "within_budget" not in first.to_dict()
    open_ = tokenswap.solve(instance, time_limit=0, budget=first.cost - 1)
    assert open_.to_dict()["within_budget"] is None
    assert tokenswap.solve(instance, budget=first.cost - 1).within_budget
    assert tokenswap.solve(instance, budget=first.lower_bound).within_budget is False


def test_the_command_takes_a_budget(capsys):
    arguments = ["solve", "--graph", "path:3", "--start", "2,1,0", "--json", "--budget"]
    assert main([*arguments, "2.5"]) == 0
    assert json.loads(capsys.readouterr().out)["within_budget"] is False
    assert [main([*arguments, bad]) for bad in ("-1", "nan")] == [2, 2]
