from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from support import cost_of, examples, formula, optimum, puzzle_of, puzzles

import tokenswap
from tokenswap.engines.annealing import router as routing
from tokenswap.engines.annealing.router import Router, as_swaps


@examples(70)
@given(puzzles(7))
def test_every_try_of_the_router_is_a_schedule_and_its_bound_holds(puzzle):
    router = Router(puzzle)
    assert router.least_cost() <= optimum(puzzle)
    for _ in range(6):
        assert cost_of(puzzle, as_swaps(router.route())) >= optimum(puzzle)


@pytest.mark.parametrize("graph", ["grid:40x40", "heavy-hex:9", "ring:301", "complete:30"])
@pytest.mark.parametrize("colours", [3, 200, 10**6])
def test_the_router_at_size(graph, colours):
    graph = tokenswap.read_graph(graph)
    target = (
        np.minimum(np.arange(len(graph)), colours) if colours > 3 else np.arange(len(graph)) % 3
    )
    start = np.random.default_rng(0).permutation(target)
    puzzle = puzzle_of(tokenswap.Instance.from_networkx(graph, start.tolist(), target.tolist()))
    router = Router(puzzle)
    assert puzzle.play(swaps := as_swaps(router.route())).end == puzzle.target
    assert len(swaps) <= router.far.sum() * (2 if colours == 3 else 1)


@given(puzzles(7))
def test_the_router_matches_colours_at_the_least_distance(monkeypatch, puzzle):
    monkeypatch.setattr(routing, "_LARGE", 0)
    commonest = puzzle.counts.index(max(puzzle.counts))
    weights = [w * (c != commonest or puzzle.is_distinct) for c, w in enumerate(puzzle.weights)]
    assert Router(puzzle).least_cost() == formula("distance", replace(puzzle, weights=weights))
