"""The bounds, the walk model and the route for a few tokens, against exhaustive search."""

import json
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from support import ROOT, distances, examples, optimum, poor_run, puzzle_of, puzzles, swapped

import tokenswap
from tokenswap.checker.bounds.few_tokens import cost_bound, movers_of, needed_vertices
from tokenswap.checker.bounds.steiner import compiled_spread, steiner_bound
from tokenswap.checker.components import cost_step
from tokenswap.checker.kinds import check_entry
from tokenswap.engines.few_tokens.group import MoverGroup
from tokenswap.engines.few_tokens.search import solve_few
from tokenswap.engines.few_tokens.subgraph import connected
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

pytestmark = pytest.mark.filterwarnings("ignore:start. read as cycles")


@st.composite
def among_blanks(draw, most=10, movers=4, weights=(1,)):
    """Movers, which may share a colour, and one colour for the rest."""
    graph = draw(puzzles(most, least=6))
    random = draw(st.randoms(use_true_random=True))
    colours = list(range(1, 1 + min(random.randint(2, movers), graph.size - 2)))
    colours[-1] -= random.random() < 0.2
    tokens = colours + [0] * (graph.size - len(colours))
    start, target = (tuple(random.sample(tokens, graph.size)) for _ in range(2))
    assume(start != target)
    return Puzzle(graph.edges, start, target, tuple(random.choices(weights, k=max(colours) + 1)))


@st.composite
def among_settled(draw, weights=(1,)):
    """Distinct tokens, of which a few are displaced."""
    graph = draw(puzzles(7, least=5))
    random = draw(st.randoms(use_true_random=True))
    moved = random.sample(range(graph.size), random.randint(2, 5))
    moves = dict(zip(moved, random.sample(moved, len(moved)), strict=True))
    target = tuple(range(graph.size))
    assume((start := tuple(moves.get(v, v) for v in target)) != target)
    return Puzzle(graph.edges, start, target, tuple(random.choices(weights, k=graph.size)))


def merged(ways, group):
    """Only these movers keep a colour of their own."""
    size = ways.roads.puzzle.size
    start, target = [0] * size, [0] * size
    for colour, i in enumerate(group, 1):
        start[ways.trips[i][0]] = target[ways.trips[i][1]] = colour
    return Puzzle(ways.roads.puzzle.edges, tuple(start), tuple(target), (1,) * (1 + len(group)))


ANY = st.one_of(
    among_blanks(8, 3, (1, 2, 9)), among_settled((1, 2, 9)), among_settled(), puzzles(6)
)


@pytest.mark.traced
@examples(60)
@given(among_blanks())
def test_the_walk_model_is_exact(puzzle):
    for ways in movers_of(puzzle):
        movers = range(len(ways.trips))
        best, group = optimum(merged(ways, movers)) // 2, MoverGroup(ways, movers)
        group.settle(best + 2, poor_run(puzzle))
        assert group.bound == best == len(group.swaps)
        assert (own := merged(ways, movers)).play(group.swaps).end == own.target


@examples(120)
@given(among_blanks(12, 3), st.data())
def test_any_groups_shares_add_up_to_a_bound(puzzle, data):
    for ways in movers_of(puzzle):
        movers = range(len(ways.trips))
        side = [data.draw(st.integers(0, 2)) for _ in movers]
        shares = 0
        for group in ([i for i in movers if side[i] == own] for own in set(side)):
            outside, alone = ways.bound_with_outsiders(group), optimum(merged(ways, group)) // 2
            shares += alone if outside is None else min(alone, outside)
        assert 2 * shares <= optimum(merged(ways, movers))


@examples(90)
@given(among_settled((1, 1, 3)))
def test_the_steiner_bound_holds(puzzle):
    cases = movers_of(puzzle)
    bound = steiner_bound(puzzle, cases[0].trips)
    assert cost_bound(puzzle, cases, bound) <= optimum(puzzle)
    assert bound == steiner_bound(puzzle, cases[0].trips, compiled_spread())


@examples(120)
@given(st.one_of(among_blanks(12, 3), among_settled(), puzzles(7, weights=None)))
def test_the_needed_vertices_keep_an_optimum(puzzle):
    assume(cases := movers_of(puzzle))
    vertices = connected(cases[0], needed_vertices(puzzle, cases, best := optimum(puzzle)))
    assert (part := puzzle.within(vertices)).is_connected and optimum(part) == best


@examples(60)
@given(ANY)
def test_the_routes_proofs_hold_and_no_more(puzzle):
    assume(movers_of(puzzle))
    solve_few(run := poor_run(puzzle, wants_proof=True))
    assert run.bound <= optimum(puzzle) <= run.cost
    entry = json.loads(json.dumps(run.certificate.entry()))
    check_entry(puzzle, entry, run.bound - cost_step(puzzle))
    with pytest.raises(CheckFailed):
        check_entry(puzzle, entry, optimum(puzzle))


def test_with_weights_two_movers_may_have_to_swap_twice():
    """So the walk model counts swaps, and weights come in only through `cost_bound`."""

    def meetings(puzzle, state):
        """The fewest swaps of colours 1 and 2 on any cheapest schedule."""
        rest, counts = distances(puzzle), []
        for u, v in puzzle.edges:
            price = puzzle.weights[state[u]] + puzzle.weights[state[v]]
            if price + rest[child := swapped(state, u, v)] == rest[state]:
                counts.append(meetings(puzzle, child) + ({state[u], state[v]} == {1, 2}))
        return min(counts, default=0)

    edges = (0, 1), (0, 2), (0, 4), (1, 3), (2, 4), (3, 4)
    puzzle = Puzzle(edges, (1, 0, 2, 3, 0), (1, 2, 0, 0, 3), (30, 1, 30, 30))
    assert meetings(puzzle, puzzle.start) == 2
    assert meetings(replace(puzzle, weights=(1,) * 4), puzzle.start) <= 1


@pytest.mark.parametrize(
    ("graph", "start", "cost"),
    [
        ("heavy-hex:7", "(0 126)(5)", None),
        ("grid:60x60", "(0 65)(3000 3599)(1800 1801)", 11 + 135 + 1),
        ("grid:30x30", "0=899,899=0,29=870,400=405", None),
    ],
)
def test_far_past_the_searchs_reach(graph, start, cost):
    instance = tokenswap.read(graph, start=start)
    result = tokenswap.solve(instance, proof=True)
    assert tokenswap.verify(instance, result, result.proof).proven_optimal
    if graph == "heavy-hex:7":
        cost = 2 * nx.shortest_path_length(tokenswap.read_graph(graph), 0, 126) - 1
    assert cost in (None, result.cost) and result.method == "walks"


@pytest.mark.parametrize("method", ["sat", "cpsat", "milp"])
def test_the_models_get_the_needed_part(method):
    instance = tokenswap.read("grid:50x50", start="(510 513)(0)")
    result = tokenswap.solve(instance, method, presolve=False, proof=method == "sat")
    assert (result.status, result.cost) == ("optimal", 5) and result.closed_by.endswith("model")
    if method == "sat":
        assert tokenswap.verify(instance, result, result.proof).proven_optimal
        (entry,) = result.proof["components"]
        assert len(entry["vertices"]) < 20
        with pytest.raises(CheckFailed, match="lacks a vertex"):
            check_entry(puzzle_of(instance), entry, 4 * entry["cost"])


@pytest.mark.no_cover
def test_the_reference_cases():
    lines = (ROOT / "tests" / "reference" / "few-tokens.jsonl").read_text().splitlines()
    for case in map(json.loads, lines):
        instance = tokenswap.Instance.from_dict(case["instance"])
        result = tokenswap.solve(instance, time_limit=20, proof=True)
        assert result.cost <= case["best_known"], case["name"]
        assert tokenswap.verify(instance, result, result.proof).proven_optimal, case["name"]
