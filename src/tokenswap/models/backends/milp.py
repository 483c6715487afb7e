"""The `milp` back end: SCIP through OR-Tools."""

from __future__ import annotations

from ortools.linear_solver import pywraplp

from tokenswap.models.backends.linear import budget_row, logic_rows, price_unit, require_modest
from tokenswap.models.model import Model, Reports

# SCIP's feasibility tolerance is 1e-6, relative: one unit must stay far above it.
_LARGEST_BUDGET = 100_000
# Cuts do not lift this relaxation, and cost time.
_NO_CUTS = "separating/maxrounds = 0\nseparating/maxroundsroot = 0"


def minimise(model: Model, floor: int, workers: int, reports: Reports) -> None:
    """Report the model's optimum, if it has a solution."""
    budget = budget_row(model)
    require_modest(budget.bound if budget.terms else 0, _LARGEST_BUDGET, "a MILP solver")
    solver = pywraplp.Solver.CreateSolver("SCIP")
    solver.SetSolverSpecificParametersAsString(_NO_CUTS)
    variables = [solver.BoolVar("") for _ in range(model.count + 1)]
    for terms, sense, bound in [*logic_rows(model), budget]:
        row = solver.Constraint(
            -solver.infinity() if sense == "<=" else bound,
            solver.infinity() if sense == ">=" else bound,
        )
        for index, coefficient in terms:
            row.SetCoefficient(variables[index], coefficient)
    for index, price in budget.terms:
        solver.Objective().SetCoefficient(variables[index], price)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = solver.Solve(parameters)
    if status == solver.OPTIMAL:
        cost = reports.solution(lambda at: (variables[abs(at)].solution_value() > 0.5) == (at > 0))
        if cost != model.base + price_unit(model) * round(solver.Objective().Value()):
            raise RuntimeError("the MILP solver's objective is not its solution's cost")
    elif status != solver.INFEASIBLE:
        raise RuntimeError(f"the MILP solver ended with status {status}")
