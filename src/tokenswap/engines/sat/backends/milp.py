"""The `milp` back end: SCIP through OR-Tools, which beat its CBC and HiGHS on these models."""

from __future__ import annotations

from ortools.linear_solver import pywraplp

from tokenswap.checker.encodings.model import Model, Reports, Row
from tokenswap.engines.sat.backends.calls import run_out_of_work
from tokenswap.engines.sat.backends.linear import budget_row, logic_rows, price_unit, require_modest
from tokenswap.runtime import clock

# SCIP's feasibility tolerance is 1e-6, relative: one unit must stay far above it.
_LARGEST_BUDGET = 100_000
# Its own cuts do not lift these relaxations, and cost time.
_NO_CUTS = "separating/maxrounds = 0", "separating/maxroundsroot = 0"
# With no limit, SCIP 10 never ends its rounds on some tiny models: it sparsifies them for ever.
PRESOLVING = "presolving/maxrounds = 200"
_PROPAGATING = (
    "presolving/maxrounds = 1",
    "presolving/maxrestarts = 0",
    "propagating/probing/maxprerounds = 0",
    "branching/inference/priority = 100000",
)
# SCIP has no measure of its work but nodes. These are seconds for each variable and row.
_ROOT_WORK, _NODE_WORK, _NODE_WORK_WITHOUT_LP, _MOST_NODES = 2e-4, 2e-6, 5e-8, 10**15
_NO_LP = "lp/solvefreq = -1"  # that of clauses alone is too weak to repay


def minimise(model: Model, floor: int, workers: int, reports: Reports) -> None:
    """Report the model's optimum, if it has a solution."""
    budget = budget_row(model)
    require_modest(budget.bound if budget.terms else 0, _LARGEST_BUDGET, "a MILP solver")
    solver, settings = pywraplp.Solver.CreateSolver("SCIP"), list(_NO_CUTS)
    if model.suits_propagation:
        settings += _PROPAGATING if model.rows else (*_PROPAGATING, _NO_LP)
    else:
        settings.append(PRESOLVING)
    size = model.count + len(model.clauses) + len(model.rows)
    clock.spend(_ROOT_WORK * size)
    node_work = size * (_NODE_WORK_WITHOUT_LP if _NO_LP in settings else _NODE_WORK)
    if is_limited := clock.work_left() < _MOST_NODES * node_work:
        settings.append(f"limits/totalnodes = {max(1, int(clock.work_left() / node_work))}")
    if not solver.SetSolverSpecificParametersAsString("\n".join(settings)):
        raise RuntimeError("the MILP solver refused its settings")
    variables = [
        solver.NumVar(0, solver.infinity(), "") if index in model.reals else solver.BoolVar("")
        for index in range(model.count + 1)
    ]

    def add(row: Row, *, is_lazy: bool = False) -> None:
        constraint = solver.Constraint(
            -solver.infinity() if row.sense == "<=" else row.bound,
            solver.infinity() if row.sense == ">=" else row.bound,
        )
        for index, coefficient in row.terms:
            constraint.SetCoefficient(variables[index], coefficient)
        constraint.set_is_lazy(is_lazy)  # it joins the LP only once it is violated

    for row in logic_rows(model):
        add(row, is_lazy=bool(model.rows))
    for row in (*model.rows, budget):
        add(row)
    for index, price in budget.terms:
        solver.Objective().SetCoefficient(variables[index], price)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = solver.Solve(parameters)
    if is_limited and status in (solver.FEASIBLE, solver.NOT_SOLVED):
        run_out_of_work()
    clock.spend(node_work * solver.nodes())
    if status == solver.OPTIMAL:
        cost = reports.solution(lambda at: (variables[abs(at)].solution_value() > 0.5) == (at > 0))
        if cost != model.base + price_unit(model) * round(solver.Objective().Value()):
            raise RuntimeError("the MILP solver's objective is not its solution's cost")
    elif status != solver.INFEASIBLE:
        raise RuntimeError(f"the MILP solver ended with status {status}")
