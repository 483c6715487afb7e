"""The cycle abstraction follows every swap, so its bound never passes the optimum."""

import itertools
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import examples, optimum, poor_run, puzzle_of, swapped

import tokenswap
from tokenswap.checker.bounds.cycle_space import CycleSpace, levels
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.cycles import search
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

ENTRY = {"kind": "cycles"}


@st.composite
def bushy_trees(draw, most):
    size, inner = draw(st.sampled_from([4, most - 1, most, most])), draw(st.integers(1, 4))
    random = draw(st.randoms(use_true_random=True))
    name = random.sample(range(size), size)
    edges = [(name[random.randrange(min(v, inner))], name[v]) for v in range(1, size)]
    start = target = random.sample(range(size), size)
    while start == target:
        start = random.sample(target, size)
    weight = draw(st.sampled_from([1, 3]))
    return Puzzle(tuple(edges), tuple(start), tuple(target), (weight,) * size)


@examples(150)
@given(bushy_trees(16), st.randoms(use_true_random=True))
def test_every_swap_is_a_move_of_its_waste(puzzle, random):
    space = CycleSpace(puzzle)
    assert (space.outline(puzzle.target), space.base(puzzle.target)) == (space.goal, 0)
    for state in (puzzle.start, puzzle.target):
        for _ in range(8):
            outline, base = space.outline(state), space.base(state)
            for edge in puzzle.edges:
                after = swapped(state, *edge)
                waste = 1 + space.base(after) - base
                assert waste in (0, 1, 2)
                assert space.outline(after) in (outline, *space.moves(outline, waste))
            state = swapped(state, *random.choice(puzzle.edges))


@examples(80)
@given(bushy_trees(7))
def test_the_checker_accepts_the_solvers_bound_and_nothing_past_it(puzzle):
    search.search(run := poor_run(puzzle))
    best = optimum(puzzle)
    assert run.proven.bound <= best
    check_entry(puzzle, run.certificate.entry(), run.proven.bound - 1)
    for budget in (best, best + 7) if run.is_optimal else (run.proven.bound, best):
        with pytest.raises(CheckFailed, match="may be within"):
            check_entry(puzzle, ENTRY, budget)


@pytest.mark.parametrize("wastes", [(0,), (1,), (2,), (2, 0, 1, 2), (1, 1, 0)])
def test_the_levels_end_at_the_waste_of_the_way(wastes):
    def moves(at, waste):
        return [at + 1] * (at < len(wastes) and wastes[at] == waste)

    found = levels(SimpleNamespace(moves=moves, goal=len(wastes)), 0, lambda: None)
    assert list(itertools.islice(found, 9)) == list(range(sum(wastes)))


def test_a_double_star_is_proved_with_a_proof():
    instance = tokenswap.generate("double-star", 60, seed=3)
    result = tokenswap.solve(instance, proof=True)
    verdict = tokenswap.verify(instance, result, result.proof)
    assert result.status == "optimal" and "cycle-abstraction" in str(verdict.rests_on)


@pytest.mark.parametrize(
    ("family", "size", "options"),
    [
        ("double-star", 9, {"colours": 3}),
        ("double-star", 9, {"weights": 9}),
        ("double-star", 9, {"edge_costs": 9}),
        ("path", 256, {}),
        ("double-star", 1001, {}),
    ],
)
def test_other_instances_are_refused(family, size, options):
    puzzle = puzzle_of(tokenswap.generate(family, size, **options))
    with pytest.raises(CheckFailed, match="needs"):
        check_entry(puzzle, ENTRY, 0)


def test_a_graph_with_a_cycle_is_refused():
    triangle = Puzzle(((0, 1), (1, 2), (0, 2)), (2, 1, 0), (0, 1, 2), (1, 1, 1))
    with pytest.raises(CheckFailed, match="on a tree"):
        check_entry(triangle, ENTRY, 2)


def test_the_search_stops_within_the_checkers_allowance(monkeypatch):
    monkeypatch.setattr(search, "MOST_FOR_VERTICES", 100_000)
    run = poor_run(puzzle_of(tokenswap.generate("caterpillar", 80, hubs=5)))
    search.search(run)
    assert run.proven.bound == 2 * CycleSpace(run.puzzle).base(run.puzzle.start)
