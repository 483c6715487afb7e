"""What people use today, as functions from an instance to a result's JSON form."""

from __future__ import annotations

import itertools
from typing import Any

from tokenswap.algorithms.assignment import destinations
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.problem.errors import NotApplicable
from tokenswap.problem.instance import Instance, parts_of
from tokenswap.problem.puzzle import Puzzle, Swaps


def _named(instance: Instance, swaps: Swaps) -> list[list[Any]]:
    return [[instance.vertices[u], instance.vertices[v]] for u, v in swaps]


def rustworkx_swapper(instance: Instance) -> dict[str, Any]:
    """`graph_token_swapper` with 100 trials. It knows no colours, so we assign the tokens."""
    import rustworkx

    puzzle = parts_of(instance).puzzle
    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(puzzle.size))
    graph.add_edges_from_no_data(puzzle.edges)
    mapping = {vertex: vertex for vertex in range(puzzle.size)}
    for vertices, part in puzzle.components():
        mapping |= {vertices[u]: vertices[v] for u, v in enumerate(destinations(part))}
    swaps = rustworkx.graph_token_swapper(graph, mapping, trials=100, seed=0)
    return {"swaps": _named(instance, list(swaps))}


def textbook_sat(instance: Instance) -> dict[str, Any]:
    """One swap a step, for rising numbers of steps, on the same SAT solver as ours."""
    parts = parts_of(instance)
    puzzle = parts.puzzle
    if not puzzle.is_uniform:
        raise NotApplicable("the textbook model counts swaps, and takes no weights or edge costs")
    walk = sum(distance_bound(part) for _, part in puzzle.components())
    steps = -(-walk // 2)
    while (swaps := _in_exactly(puzzle, steps)) is None:
        steps += 1
    return {"swaps": _named(instance, swaps), "status": "optimal"}


def _in_exactly(puzzle: Puzzle, steps: int) -> Swaps | None:
    from pysat.formula import IDPool
    from pysat.solvers import Solver

    variable, colours = IDPool().id, range(puzzle.colours)
    with Solver(name="cadical195") as solver:

        def exactly_one(literals: list[int]) -> None:
            solver.add_clause(literals)
            solver.append_formula([-a, -b] for a, b in itertools.combinations(literals, 2))

        for time, vertex in itertools.product(range(steps + 1), range(puzzle.size)):
            exactly_one([variable((time, vertex, colour)) for colour in colours])
        for time, end in ((0, puzzle.start), (steps, puzzle.target)):
            solver.append_formula([variable((time, *fact))] for fact in enumerate(end))
        for time in range(steps):
            swap = {edge: variable((time, edge)) for edge in puzzle.edges}
            exactly_one(list(swap.values()))
            for u, colour in itertools.product(range(puzzle.size), colours):
                here = variable((time, u, colour))
                ways = {v: swap[min(u, v), max(u, v)] for v in puzzle.neighbours[u]}
                solver.add_clause([-here, *ways.values(), variable((time + 1, u, colour))])
                for v, chosen in ways.items():
                    solver.add_clause([-here, -chosen, variable((time + 1, v, colour))])
        if not solver.solve():
            return None
        true = set(solver.get_model())
    return [e for time in range(steps) for e in puzzle.edges if variable((time, e)) in true]
