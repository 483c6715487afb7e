"""The models keep a cheapest schedule when they break symmetry."""

import itertools

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pysat.solvers import Solver
from support import (
    examples,
    graph_automorphisms,
    incumbent_of,
    optimum,
    puzzle_of,
    symmetric_puzzles,
)

import tokenswap
from tokenswap.checker.automorphisms import keeps_start
from tokenswap.checker.encodings.layered import build
from tokenswap.checker.encodings.local_clock import LocalClock
from tokenswap.checker.encodings.local_clock_edges import cuts
from tokenswap.checker.encodings.local_clock_twins import TwinClock, twin_edges
from tokenswap.checker.encodings.model_cnf import budget_cnf
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.sat.core_guided import solve_by_cores
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def is_solvable(model):
    clauses = budget_cnf(model).clauses
    with Solver(name="cadical195", bootstrap_with=filter(None, clauses)) as solver:
        return all(clauses) and solver.solve()


@st.composite
def trees_with_twins(draw):
    """Two hubs, whose leaves often agree in some of what makes them twins."""
    random, size = draw(st.randoms(use_true_random=True)), draw(st.integers(5, 7))
    edges = ((0, 1), *((random.randrange(2), v) for v in range(2, size)))
    colours = random.choice([2, 3, size, size])
    start = target = random.sample([v % colours for v in range(size)], size)
    while start == target:
        moved = random.sample(range(size), random.randint(2, size))
        start = list(target)
        for u, v in zip(moved, random.sample(moved, len(moved)), strict=True):
            start[u] = target[v]
    weights = tuple(random.choice((1, 1, 1, 9)) for _ in range(colours))
    costs = tuple(random.choice((1, 1, 1, 3)) for _ in edges)
    costs = costs if len(set(costs)) > 1 and random.random() < 0.3 else None
    return Puzzle(edges, tuple(start), tuple(target), weights, costs)


@examples(200)
@given(trees_with_twins())
def test_exchanging_twins_keeps_the_instance(puzzle):
    for pair in twin_edges(puzzle):
        a, b = (cuts(puzzle)[edge].outer for edge in pair)
        assert keeps_start(puzzle, [{a: b, b: a}.get(v, v) for v in range(puzzle.size)])


def test_the_twins_clauses_say_just_what_the_lemma_does():
    star = Puzzle(((0, 1), (0, 2), (0, 3)), (1, 2, 2, 0), (0, 2, 2, 1), (1, 1, 1))
    ((low, high),), plain, model = twin_edges(star), LocalClock(star), TwinClock(star)
    for own in (plain, model):
        own.grow(dict.fromkeys(range(3), 2))
        own.grow({3 - low - high: 3})
        own.cnf.take()
        own.grow({low: 3, high: 3})
    added = model.cnf.take()[len(plain.cnf.take()) :]
    for lows, highs, is_high_first in itertools.product(range(4), range(4), (False, True)):
        counts = {low: lows, high: highs}
        facts = [model.used(e, k) * (1 if k < counts[e] else -1) for e in counts for k in range(4)]
        facts.append(model.before((high, 0), (low, 0)) * (1 if is_high_first else -1))
        is_allowed = highs > lows or (highs == lows and (is_high_first or not lows))
        assert all(set(facts) & set(clause) for clause in added) == is_allowed


@examples(60)
@given(trees_with_twins().filter(twin_edges))
def test_ordered_twins_keep_the_optimum(puzzle):
    run, incumbent = incumbent_of(puzzle, wants_proof=True)
    solve_by_cores(incumbent, "glucose4")
    assert run.cost == run.bound == optimum(puzzle)
    check_entry(puzzle, entry := run.certificate.entry(), run.budget)
    assert entry["twins"]
    with pytest.raises(CheckFailed):
        check_entry(puzzle, entry, run.cost)


@examples(60)
@given(symmetric_puzzles(6))
def test_the_lex_leader_is_a_cheapest_schedule(puzzle):
    group = graph_automorphisms(puzzle.size, puzzle.edges)
    images, best = [g for g in group if keeps_start(puzzle, g)][:64], optimum(puzzle)
    assert is_solvable(build(puzzle, best, None, images))
    assert not is_solvable(build(puzzle, best - 1, None, images))


def test_the_lex_leader_rules_out_the_mirror_image():
    path = Puzzle(((0, 1), (1, 2)), (2, 1, 0), (0, 1, 2), (1, 1, 1))
    for images, expected in (([], 2), ([[2, 1, 0]], 1)):
        model = build(path, 6, None, images)
        with Solver(bootstrap_with=budget_cnf(model).clauses) as solver:
            found = {tuple(model.schedule(set(own).__contains__)) for own in solver.enum_models()}
        assert len(found) == expected


def test_a_proof_may_use_only_maps_that_keep_the_start():
    instance = tokenswap.generate("tk", k=2)
    result = tokenswap.solve(instance, "sat", model="layered", presolve=False, proof=True)
    (entry,), puzzle = result.proof["components"], puzzle_of(instance)
    assert result.proof["version"] == 8
    assert "lex-leader" in tokenswap.verify(instance, result, result.proof).rests_on["lemmas"]
    turned = Puzzle(puzzle.edges, (5, *puzzle.start[1:5], 0, 6), puzzle.target, puzzle.weights)
    too_many = list(itertools.repeat(entry["automorphisms"][0], 65))
    with pytest.raises(CheckFailed, match="which keep the start"):
        check_entry(turned, entry, 16)
    with pytest.raises(CheckFailed, match="at most 64"):
        check_entry(puzzle, entry | {"automorphisms": too_many}, 16)
