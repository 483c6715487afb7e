"""A schedule from a skeleton: choose where the light tokens stand between phases, then sort."""

from __future__ import annotations

import itertools
from dataclasses import replace

from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.algorithms.shorten import shorten
from tokenswap.checker.bounds.phases import Phases
from tokenswap.problem.puzzle import Swaps
from tokenswap.runtime import clock

_GAP = 0.01  # of the transport; closing it costs time, and sorting loses more than that anyway


def fill(phases: Phases) -> Swaps:
    """A schedule with this skeleton. Call it in a child process, since nothing else stops SCIP."""
    swaps = []
    for phase, (start, target) in zip(
        phases.phases, itertools.pairwise(_stops(phases)), strict=True
    ):
        own = Swaps()
        for places, region in replace(
            phases.puzzle(phase), start=start, target=target
        ).components():
            own += [(places[u], places[v]) for u, v in shorten(region, happy_swaps(region))]
        swaps.append(own)
    return phases.schedule(swaps)


def _stops(phases: Phases) -> list[tuple[int, ...]]:
    """Arrangements before and after each phase, with the least transport between them."""
    from ortools.linear_solver import pywraplp

    from tokenswap.engines.sat.backends.milp import PRESOLVING

    solver = pywraplp.Solver.CreateSolver("SCIP")
    places, colours = range(len(phases.start)), range(len(phases.weights))
    # rows[t][p][c]: what leaves p in phase t is what it holds before, less what it holds after.
    rows = [[[solver.Constraint(0, 0) for _ in colours] for _ in places] for _ in phases.phases]
    for ends, arrangement, sign in ((rows[0], phases.start, 1), (rows[-1], phases.target, -1)):
        for row in (ends[place][colour] for place, colour in enumerate(arrangement)):
            row.SetBounds(level := row.lb() + sign, level)
    for phase, balance in zip(phases.phases, rows, strict=True):
        for (u, v), colour in itertools.product(phases.puzzle(phase).arcs, colours):
            flow = solver.NumVar(0, solver.infinity(), "")
            balance[u][colour].SetCoefficient(flow, 1)
            balance[v][colour].SetCoefficient(flow, -1)
            weight = phases.weights[colour] / max(phases.weights)
            solver.Objective().SetCoefficient(flow, weight)
    holds = [[[solver.BoolVar("") for _ in colours] for _ in places] for _ in rows[1:]]
    for time, place in itertools.product(range(len(holds)), places):
        one_token = solver.Constraint(1, 1)
        for colour, variable in enumerate(holds[time][place]):
            one_token.SetCoefficient(variable, 1)
            rows[time][place][colour].SetCoefficient(variable, 1)
            rows[time + 1][place][colour].SetCoefficient(variable, -1)
    clock.spend(1e-4 * solver.NumVariables())
    solver.SetSolverSpecificParametersAsString(PRESOLVING)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, _GAP)
    if (status := solver.Solve(parameters)) != solver.OPTIMAL:
        raise RuntimeError(f"the transport between phases ended with status {status}")
    values = ([[x.solution_value() for x in place] for place in stop] for stop in holds)
    between = [tuple(place.index(max(place)) for place in stop) for stop in values]
    return [phases.start, *between, phases.target]
