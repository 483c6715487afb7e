"""The `cpsat` back end."""

from __future__ import annotations

import math
from typing import Any

from ortools.sat.python import cp_model

from tokenswap.checker.encodings.model import Model, Reports
from tokenswap.engines.sat.backends.calls import run_out_of_work
from tokenswap.engines.sat.backends.linear import budget_row, price_unit, require_modest
from tokenswap.runtime import clock

# Past 2^31 in one row, CP-SAT 9.15's presolve is reported to err (google/or-tools 5293).
_LARGEST_ROW_SUM = 1 << 30
_CLAUSE_WORK, _SECONDS = 1e-5, 1.0  # for a clause, and for a unit of CP-SAT's deterministic time


def minimise(model: Model, floor: int, workers: int, reports: Reports) -> None:
    """Report ever cheaper solutions, down to the model's optimum or a cost of `floor`."""
    budget = budget_row(model)
    require_modest(sum(price for _, price in budget.terms), _LARGEST_ROW_SUM, "CP-SAT")
    problem = cp_model.CpModel()
    variables = [problem.new_bool_var("") for _ in range(model.count + 1)]

    def literals(group: list[int]) -> list[Any]:
        return [variables[index] if index > 0 else ~variables[-index] for index in group]

    for group in model.exactly_one:
        problem.add_exactly_one(literals(group))
    for group in model.at_most_one:
        problem.add_at_most_one(literals(group))
    for group in model.clauses:
        problem.add_bool_or(literals(group))
    detours = cp_model.LinearExpr.weighted_sum(
        [variables[index] for index, _ in budget.terms], [price for _, price in budget.terms]
    )
    problem.add(detours <= min(budget.bound, _LARGEST_ROW_SUM))
    if floor - model.base + price_unit(model) <= model.slack:
        problem.minimize(detours)

    def report_bound(units: float) -> None:
        reports.bound(model.base + price_unit(model) * math.floor(min(units, budget.bound)))

    class Report(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            if reports.solution(lambda index: self.boolean_value(*literals([index]))) <= floor:
                reached_floor.append(True)
                self.stop_search()

    reached_floor: list[bool] = []
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.linearization_level = 0  # the LP of this model is too weak to repay
    solver.parameters.catch_sigint_signal = False
    solver.best_bound_callback = report_bound
    clock.spend(_CLAUSE_WORK * (model.count + len(model.clauses)))
    solver.parameters.max_deterministic_time = (left := max(0, clock.work_left())) / _SECONDS
    status = solver.solve(problem, Report())
    if status in (cp_model.FEASIBLE, cp_model.UNKNOWN) and not reached_floor and left < math.inf:
        run_out_of_work()
    clock.spend(_SECONDS * solver.deterministic_time)
    if status not in (cp_model.OPTIMAL, cp_model.INFEASIBLE) and not reached_floor:
        raise RuntimeError(f"CP-SAT ended with {solver.status_name(status)}")
