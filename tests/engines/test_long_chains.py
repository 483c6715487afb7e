"""Overtaking, shrinking and their proofs, each against exhaustive search on small trees."""

import heapq
import json
from collections import Counter
from dataclasses import replace
from random import Random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import examples, optimum, poor_run, puzzle_of, stored_proof, swapped

import tokenswap
from tokenswap.checker.bounds import supply
from tokenswap.checker.bounds.overtaking import TreeFlows
from tokenswap.checker.encodings.supply_epochs import SupplyEpochs
from tokenswap.checker.kinds import check_entry
from tokenswap.checker.kinds import supply as kind
from tokenswap.engines.common.distance_bound import distance_bound
from tokenswap.engines.long_chains.search import raise_bound
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.reduction.spider import CoverGraph, Spider, chosen_constants

HEAVY = 10


@st.composite
def chained_trees(draw, size, heavy=0):
    """Mostly one colour, on a tree that is mostly chains. Colours from 3 on are heavy."""
    random = draw(st.randoms(use_true_random=True))
    name = random.sample(range(size), size)
    ends = [(v - 1 if random.random() < 0.6 else random.randrange(v), v) for v in range(1, size)]
    tokens = [1, 1, 2, *(random.randint(3, 3 + at) for at in range(heavy))]
    target = random.sample(tokens + [0] * (size - len(tokens)), size)
    moving = [v for v in range(size) if target[v] < 3 or random.random() < 0.3]
    start = list(target)
    for u, v in zip(moving, random.sample(moving, len(moving)), strict=True):
        start[u] = target[v]
    weights = [random.choice((1, 1, 2, 3)) if c < 3 else HEAVY for c in range(max(tokens) + 1)]
    edges = tuple((name[u], name[v]) for u, v in ends)
    return Puzzle(edges, tuple(start), tuple(target), tuple(weights))


@examples(60)
@given(chained_trees(7), st.randoms(use_true_random=True))
def test_no_token_gets_past_for_less_than_the_overtaking(puzzle, random):
    flows = TreeFlows(puzzle)
    assert flows.base == distance_bound(puzzle)
    for source, home in np.ndindex(puzzle.size, puzzle.size):
        if source != home and (colour := puzzle.start[source]) == puzzle.target[home]:
            if random.random() < 0.5 and colour == 0:
                continue
            start, target, path = [*puzzle.start], [*puzzle.target], flows.tree.path(source, home)
            start[source] = target[home] = puzzle.colours  # that token gets a colour of its own
            weights = (*puzzle.weights, puzzle.weights[colour])
            marked = Puzzle(puzzle.edges, tuple(start), tuple(target), weights)
            parts = (path[a:b] for b in range(len(path) + 1) for a in range(b - 1))
            assert flows.base + max(map(flows.overtaking, parts)) <= optimum(marked)


def test_the_overtaking_is_exact_on_a_path():
    """The 1 passes two 0s, each of which has a step to make in its direction."""
    edges = tuple((v, v + 1) for v in range(4))
    puzzle = Puzzle(edges, (1, 0, 0, 2, 2), (2, 2, 0, 0, 1), (3, 1, 1))
    flows = TreeFlows(puzzle)
    assert flows.overtaking([0, 1, 2, 3, 4]) == 12 == optimum(puzzle) - flows.base


def test_a_token_that_is_bound_for_a_side_branch_is_not_in_the_way():
    puzzle = Puzzle(((0, 1), (1, 2), (1, 3)), (0, 1, 2, 3), (3, 2, 0, 1), (1,) * 4)
    flows = TreeFlows(puzzle)
    assert flows.overtaking([0, 1, 2]) == 0 == optimum(puzzle) - flows.base


def least_heavy_waste(puzzle, classes, inside):
    """Of bringing the heavy tokens home, and enough of the classes inside, by Dijkstra."""
    weights = dict.fromkeys(range(3, puzzle.colours), HEAVY)
    demand = Counter(c for c, is_in in zip(puzzle.target, inside, strict=True) if is_in)
    demand = Counter({c: count for c, count in demand.items() if c in classes and c < 3})
    heap, seen = [(0, classes)], set()
    while heap:
        cost, state = heapq.heappop(heap)
        if state not in seen:
            seen.add(state)
            held = Counter(c for c, is_in in zip(state, inside, strict=True) if is_in)
            homes = zip(state, puzzle.target, strict=True)
            if not demand - held and all(c == own for c, own in homes if own >= 3):
                return cost - distance_bound(replace(puzzle, weights=(0, 0, 0, HEAVY, HEAVY)))
            for u, v in puzzle.edges:
                step = weights.get(state[u], 0) + weights.get(state[v], 0)
                heapq.heappush(heap, (cost + step, swapped(state, u, v)))
    return None


def is_satisfiable(small):
    with Solver(name="glucose4", bootstrap_with=SupplyEpochs(small).cnf.take()) as solver:
        return solver.solve()


@examples(120)
@given(st.integers(1, 2).flatmap(lambda heavy: chained_trees(10, heavy)), st.randoms())
def test_the_shrunk_model_has_a_solution_if_the_tokens_can_be_supplied(puzzle, random):
    flows, entrance = TreeFlows(puzzle), random.choice(puzzle.arcs)
    barred = np.array([random.random() < 0.2 for _ in puzzle.start])
    colours = random.choice([[1], [1, 2], [2, 3]])
    classes = tuple(
        c if c >= 3 or (c in colours and not barred[v]) else -1 for v, c in enumerate(puzzle.start)
    )
    inside = flows.beyond(*entrance)
    waste = least_heavy_waste(puzzle, classes, inside)
    if waste is None:
        assert supply.is_short_of_tokens(flows, entrance, barred)
    else:
        assert is_satisfiable(supply.shrunk(flows, entrance, barred, colours, 3, waste))
    if waste and waste > 2 * HEAVY:  # or else a bin may reach over the entrance
        small = supply.shrunk(flows, entrance, barred, colours, 3, waste - 1)
        is_exact = all(inside[small.vertices[v]] for v in small.region)
        is_exact &= len(small.vertices) == puzzle.size and len(small.region) == inside.sum()
        assert not is_exact or not is_satisfiable(small)


@pytest.mark.parametrize("home", [2, 3])
def test_a_leaf_in_the_region_is_no_twin_of_one_outside(home):
    target = tuple({0: 3, home: 1}.get(v, 0 if v < 4 else 2) for v in range(5))
    star = Puzzle(tuple((0, v) for v in range(1, 5)), (3, 1, 0, 0, 2), target, (1, 1, 1, HEAVY))
    flows, nobody = TreeFlows(star), np.zeros(5, bool)
    waste = least_heavy_waste(star, (3, 1, -1, -1, -1), flows.beyond(0, home))
    small = supply.shrunk(flows, (0, home), nobody, [1], 3, waste)
    assert is_satisfiable(small)
    model = SupplyEpochs(small)
    twins = [[small.vertices[model.zone.cuts[e].outer] for e in pair] for pair in model._twins]
    assert not any(home in pair for pair in twins)
    assert not is_satisfiable(supply.shrunk(flows, (0, home), nobody, [1], 3, waste - 1))


@pytest.mark.no_cover
@examples(25)
@given(st.integers(0, 1).flatmap(lambda heavy: chained_trees(8, heavy)))
def test_the_bound_has_a_proof_and_is_below_the_optimum(puzzle):
    run = poor_run(puzzle, wants_proof=True)
    raise_bound(run, None)
    assert run.bound <= optimum(puzzle)
    if run.certificate:
        check_entry(puzzle, run.certificate.entry(), run.bound - run.step)


def shuffled_spider(name, **choices):
    graph = CoverGraph.of(tokenswap.read_graph(name))
    spider = Spider(graph, chosen_constants(graph, least=True, **choices))
    data, random = spider.instance().to_dict(), Random(1)
    number = dict(
        zip(data["vertices"], random.sample(range(spider.size), spider.size), strict=True)
    )
    colour = {
        own: at for at, own in enumerate(random.sample([*spider.weights], len(spider.weights)))
    }
    instance = spider.instance()
    ends = {
        key: {number[v]: colour[c] for v, c in getattr(instance, key).items()}
        for key in ("start", "target")
    }
    edges = [[number[u], number[v]] for u, v in random.sample(data["edges"], spider.size - 1)]
    weights = {colour[own]: weight for own, weight in spider.weights.items()}
    return spider, tokenswap.Instance.from_dict({"edges": edges, "weights": weights, **ends})


@pytest.mark.no_cover
@pytest.mark.parametrize(("name", "q", "length"), [("path:2", 0, 120), ("ring:3", 1, None)])
def test_solve_refutes_the_papers_spider(name, q, length):
    spider, instance = shuffled_spider(name, path_length=length)
    result = tokenswap.solve(instance, budget=spider.budget(q), prove_bound=True)
    assert result.within_budget is False and (result.swaps is None) == (length is None)
    data, proof = (json.loads(json.dumps(own)) for own in (result.to_dict(), result.proof))
    verdict = tokenswap.verify(instance, data, proof)
    assert verdict.proven_lower_bound > spider.budget(q) and verdict.rests_on["kinds"] == ["supply"]
    (entry,), higher = proof["components"], spider.budget(q + 1)
    for forged in (entry, entry | {"heavy": [1, higher]}, entry | {"sources": []}):
        with pytest.raises(CheckFailed):
            check_entry(puzzle_of(instance), forged, higher if forged["sources"] else spider.gamma)


@pytest.mark.no_cover
def test_a_budget_that_has_a_schedule_is_left_undecided():
    spider, instance = shuffled_spider("ring:3")
    result = tokenswap.solve(instance, budget=spider.budget(2))
    assert (result.within_budget, result.lower_bound) == (None, spider.gamma)
    assert tokenswap.verify(instance, result).cost == result.cost
    with pytest.raises(tokenswap.InputError, match="with a --budget"):
        tokenswap.solve(instance)


def stored(name):
    documents = stored_proof(name)
    (entry,) = documents["proof"]["components"]
    puzzle = puzzle_of(tokenswap.Instance.from_dict(documents["instance"]))
    return puzzle, entry, entry["cost"] - 2


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"entrance": [0, 0]}, "needs an edge"),
        ({"entrance": [-1, 0]}, "needs an edge"),
        ({"entrance": [99, 0]}, "needs an edge"),
        ({"sources": [-1]}, "as sources"),
        ({"sources": [0] * 17}, "as sources"),
        ({"sources": []}, "may be enough"),
    ],
)
def test_a_malformed_barrier_is_refused(changes, words):
    puzzle, entry, budget = stored("v8-overtaking")
    with pytest.raises(CheckFailed, match=words):
        check_entry(puzzle, entry | changes, budget)


def test_the_limits(monkeypatch):
    puzzle, entry, budget = stored("v8-supply")
    with pytest.raises(CheckFailed, match="may overtake"):
        check_entry(puzzle, entry | {"sources": entry["entrance"][1:]}, budget)
    extra = next((0, v) for v in range(1, puzzle.size) if v not in puzzle.neighbours[0])
    with pytest.raises(CheckFailed, match="needs a tree"):
        check_entry(replace(puzzle, edges=(*puzzle.edges, extra)), entry, budget)
    monkeypatch.setattr(supply, "MOST_VERTICES", 3)
    with pytest.raises(CheckFailed, match="the shrunk tree would have"):
        check_entry(puzzle, entry, budget)
    monkeypatch.setattr(kind, "MOST_CELLS", 3)
    with pytest.raises(CheckFailed, match="few colours for its size"):
        check_entry(puzzle, entry, budget)
