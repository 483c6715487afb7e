import json
import re
import shutil
import subprocess
from fractions import Fraction

import networkx as nx
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import CNF, WCNF
from pysat.solvers import Solver

import tokenswap
from tokenswap import Instance
from tokenswap.engines.sat.export import export
from tokenswap.engines.sat.formulations.table import FORMULATIONS
from tokenswap.problem.numbers import exact

EXPORTED = [
    {"edges": [[0, 1], [0, 2], [0, 3], [4, 5]], "start": [0, 2, 3, 1, 5, 4]},
    {"edges": [[0, 1], [1, 2]], "start": [2, 1, 0], "weights": {0: 0.5, 1: 2, 2: 1.25}},
    {"edges": [[0, 1]], "start": [0, 1]},
]


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@needs("cadical")
@pytest.mark.parametrize("model", ["local-clock", "layered"])
@pytest.mark.parametrize("data", EXPORTED)
def test_cadical_decides_the_exported_cnf(data, model):
    instance = Instance.from_dict(data)
    best = exact(tokenswap.solve(instance).cost, "cost")
    for budget, code in ((best, 10), (best - exact(0.01, "step"), 20)):
        text = export(instance, "cnf", budget, model)
        solved = subprocess.run(["cadical"], input=text, text=True, capture_output=True)
        assert solved.returncode == code


@needs("glpsol")
@pytest.mark.parametrize(("name", "flag"), [("lp", "--lp"), ("mps", "--mps"), ("mps", "--freemps")])
@pytest.mark.parametrize("model", [m for m in FORMULATIONS if not FORMULATIONS[m].is_bound_only])
@pytest.mark.parametrize("data", EXPORTED)
def test_glpk_solves_the_exported_program(data, model, name, flag, tmp_path):
    instance = Instance.from_dict(data)
    best = exact(tokenswap.solve(instance).cost, "cost")
    (tmp_path / "model").write_text(export(instance, name, best + 2, model))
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


def test_the_counted_model_has_no_cnf():
    with pytest.raises(tokenswap.InputError, match="only the formats lp and mps"):
        export(Instance.from_dict(EXPORTED[0]), "cnf", 10, "counted")


@pytest.mark.parametrize("model", ["local-clock", "layered"])
@pytest.mark.parametrize("data", EXPORTED)
def test_maxsat_solves_the_exported_wcnf(data, model):
    instance = Instance.from_dict(data)
    best = exact(tokenswap.solve(instance).cost, "cost")
    text = export(instance, "wcnf", best + 2, model)
    with RC2(WCNF(from_string=text)) as solver:
        assert solver.compute() is not None
        assert solver.cost == best * int(re.search(r"cost times (\d+)", text)[1])


def test_the_comments_of_a_local_clock_file_give_the_schedule():
    instance = tokenswap.generate("spider", 8, weights=5, colours=4)
    best = tokenswap.solve(instance).cost
    text = export(instance, "cnf", best, "local-clock")
    with Solver(bootstrap_with=CNF(from_string=text)) as solver:
        assert solver.solve()
        true = set(solver.get_model())
    slots = {
        s: json.loads(e)
        for s, v, e in re.findall(r"c slot (\d+) (\d+) (.*)", text)
        if int(v) in true
    }
    order = nx.empty_graph(slots, nx.DiGraph)
    for variable, *pair in re.findall(r"c before (\d+) (\d+) (\d+)", text):
        order.add_edge(*pair[:: 1 if int(variable) in true else -1])
    swaps = [slots[slot] for slot in nx.topological_sort(order.subgraph(slots))]
    assert tokenswap.verify(instance, {"swaps": swaps}).cost == best
