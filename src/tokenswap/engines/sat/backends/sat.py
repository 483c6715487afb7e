"""The `sat` back end: CaDiCaL through PySAT, keeping what it learns as the budget falls."""

from __future__ import annotations

from pysat.solvers import Solver

from tokenswap.checker.encodings.model import Model, Reports
from tokenswap.checker.encodings.model_cnf import Cnf, budget_cnf, dimacs
from tokenswap.engines.sat.backends.calls import solve_fully
from tokenswap.engines.sat.backends.logged import sat_solver

_SOLVER = "cadical195"


def minimise(model: Model, floor: int, workers: int, reports: Reports) -> None:
    """Report ever cheaper solutions, down to the model's optimum or a cost of `floor`."""
    cnf, slack, sent = Cnf(model), model.slack, 0
    with Solver(name=_SOLVER) as solver:
        while slack >= floor - model.base:
            cnf.limit(slack)
            if not all(cnf.clauses[sent:]):  # PySAT cannot take the empty clause
                return
            solver.append_formula(cnf.clauses[sent:])
            sent = len(cnf.clauses)
            if not solve_fully(solver):
                return
            slack = reports.solution(set(solver.get_model()).__contains__) - model.base - 1


def refutation(model: Model) -> tuple[str, str]:
    """The CNF of a model that has no solution, and a DRAT proof of that."""
    cnf, steps = budget_cnf(model), []
    if all(cnf.clauses):
        with sat_solver(_SOLVER, is_logged=True) as solver:
            solver.append_formula(cnf.clauses)
            if solve_fully(solver):
                raise AssertionError("a model that was refuted has a solution")
            steps = solver.get_proof()
    # The last line is missing where CaDiCaL stops at a conflict among unit clauses.
    return dimacs(cnf), "\n".join([*steps, "0", ""])
