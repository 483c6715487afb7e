import importlib
import re
import shutil
import subprocess
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from support import cost_of, optimum, puzzles, reference

import tokenswap
from tokenswap import Instance
from tokenswap.bounds.pair_lp import PairLP
from tokenswap.models.export import export
from tokenswap.models.formulations.layered import build
from tokenswap.models.formulations.layered_pruning import exclusions
from tokenswap.problem.numbers import exact

THIRD_STRATEGY = {
    "edges": [[0, leaf] for leaf in range(1, 8)],
    "start": [0, 2, 1, 4, 3, 6, 5, 7],
    "weights": dict.fromkeys(range(7), 10) | {7: 1},
}


def least_cost(backend, puzzle, model):
    costs = []

    def offer(swaps):
        costs.append(cost_of(puzzle, swaps))
        return costs[-1]

    importlib.import_module(f"tokenswap.models.backends.{backend}").minimise(model, 0, 1, offer)
    return min(costs, default=None)


@settings(max_examples=200)
@given(puzzles(6, weights=(1, 1, 2, 3, 10, 30)))
def test_horizon_covers_the_optimum_and_budget_excludes_it(puzzle):
    best = optimum(puzzle)
    assert least_cost("sat", puzzle, build(puzzle, best)) == best
    assert least_cost("sat", puzzle, build(puzzle, best - 1)) is None


@pytest.mark.parametrize("backend", ["sat", "cpsat", "milp"])
@settings(max_examples=25)
@given(puzzles(5, weights=(1, 2, 3)), st.integers(-1, 4))
def test_back_ends_minimise(backend, puzzle, spare):
    best = optimum(puzzle)
    assert least_cost(backend, puzzle, build(puzzle, best + spare)) == (None if spare < 0 else best)


@settings(max_examples=80)
@given(puzzles(6), st.sampled_from([1, 1000]))
def test_reduced_cost_pruning_keeps_the_optimum(puzzle, iterations):
    lp, best = PairLP(puzzle), optimum(puzzle)
    lp.run(iterations, lambda: False)
    excluded = exclusions(puzzle, lp.table(), best)
    assert least_cost("sat", puzzle, build(puzzle, best, excluded)) == best


@pytest.mark.parametrize("backend", ["sat", "cpsat", "milp"])
def test_models_alone_prove_reference_optima(backend):
    cases = [c for c in reference("small", "graphs") if len(c["instance"]["start"]) <= 6]
    for case in cases[:: 1 if backend == "sat" else 4]:
        result = tokenswap.solve(Instance.from_dict(case["instance"]), backend, presolve=False)
        assert (result.status, result.cost) == ("optimal", case["optimum"]), case["name"]


def test_two_tokens_may_swap_twice():
    result = tokenswap.solve(Instance.from_dict(THIRD_STRATEGY), "sat", presolve=False)
    assert (result.status, result.cost) == ("optimal", 148)


@pytest.mark.parametrize("backend", ["sat", "cpsat", "milp"])
@pytest.mark.parametrize("weights", [(1, 10**10, 1, 1), (10**10, 10**10 + 1, 1, 10**10)])
def test_huge_weights_never_give_a_false_claim(backend, weights):
    edges = [[0, 1], [0, 2], [0, 3]]
    instance = Instance.from_dict(
        {"edges": edges, "start": [1, 0, 3, 2], "weights": dict(enumerate(weights))}
    )
    try:
        result = tokenswap.solve(instance, backend, time_limit=20, presolve=False)
    except ValueError as error:
        assert "weights" in str(error)
    else:
        assert result.lower_bound <= tokenswap.solve(instance, "exhaustive").cost <= result.cost


EXPORTED = [
    {"edges": [[0, 1], [0, 2], [0, 3], [4, 5]], "start": [0, 2, 3, 1, 5, 4]},
    {"edges": [[0, 1], [1, 2]], "start": [2, 1, 0], "weights": {0: 0.5, 1: 2, 2: 1.25}},
    {"edges": [[0, 1]], "start": [0, 1]},
]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@needs("cadical")
@pytest.mark.parametrize("data", EXPORTED)
def test_cadical_decides_the_exported_cnf(data):
    instance = Instance.from_dict(data)
    best = exact(tokenswap.solve(instance).cost, "cost")
    for budget, code in ((best, 10), (best - exact(0.01, "step"), 20)):
        text = export(instance, "cnf", budget)
        solved = subprocess.run(["cadical"], input=text, text=True, capture_output=True)
        assert solved.returncode == code


@needs("glpsol")
@pytest.mark.parametrize(("name", "flag"), [("lp", "--lp"), ("mps", "--mps"), ("mps", "--freemps")])
@pytest.mark.parametrize("data", EXPORTED)
def test_glpk_solves_the_exported_program(data, name, flag, tmp_path):
    instance = Instance.from_dict(data)
    best = exact(tokenswap.solve(instance).cost, "cost")
    (tmp_path / "model").write_text(export(instance, name, best + 2))
    subprocess.run(["glpsol", flag, "model", "-o", "out"], cwd=tmp_path, check=True)
    report = (tmp_path / "out").read_text()
    assert "INTEGER OPTIMAL" in report
    assert float(re.search(r"cost = (\S+)", report)[1]) == best


@needs("glpsol")
@pytest.mark.parametrize("flag", ["--mps", "--freemps"])
@pytest.mark.parametrize("weight", [1 / 3, 1234567.891234567, 10**13 + 1])
def test_long_numbers_fit_the_fields_of_mps_unrounded(weight, flag, tmp_path):
    data = {"edges": [[0, 1], [0, 2], [0, 3]], "start": [0, 2, 1, 3]}
    instance = Instance.from_dict(data | {"weights": {0: weight, 1: 1, 2: 2, 3: 1}})
    best = exact(tokenswap.solve(instance).cost, "cost")
    (tmp_path / "model").write_text(text := export(instance, "mps", best + 2))
    cards = [line.split() for line in text.splitlines() if line.startswith("    x")]
    assert max(len(card[2]) for card in cards) <= 12
    subprocess.run(["glpsol", flag, "model", "-w", "out"], cwd=tmp_path, check=True)
    values = dict(re.findall(r"(?m)^j (\d+) (\d+)", (tmp_path / "out").read_text()))
    columns = list(dict.fromkeys(card[0] for card in cards))
    chosen = {name for at, name in enumerate(columns, 1) if values[str(at)] == "1"}
    assert sum(Fraction(k) for name, row, k in cards if row == "cost" and name in chosen) == best


@pytest.mark.parametrize("data", EXPORTED)
def test_maxsat_solves_the_exported_wcnf(data):
    instance = Instance.from_dict(data)
    best = exact(tokenswap.solve(instance).cost, "cost")
    text = export(instance, "wcnf", best + 2)
    with RC2(WCNF(from_string=text)) as solver:
        assert solver.compute() is not None
        assert solver.cost == best * int(re.search(r"cost times (\d+)", text)[1])
