"""Strategies, reference instances, and an oracle that shares nothing with the package."""

import heapq
import itertools
import json
import math
import os
import resource
import subprocess
import sys
import time
from dataclasses import replace
from functools import cache, lru_cache, partial, reduce
from pathlib import Path

import pytest
from hypothesis import assume
from hypothesis import strategies as st

from tokenswap import Instance, generate
from tokenswap.algorithms.happy_swap import happy_swaps
from tokenswap.formats.graphs.named import named_graph
from tokenswap.models.budgets import solve_by_budgets
from tokenswap.models.cores import solve_by_cores
from tokenswap.models.engines import _grounds
from tokenswap.models.formulations.table import FORMULATIONS
from tokenswap.models.log_pieces import LogJoiner
from tokenswap.models.messages import Found, Standing
from tokenswap.models.skeletons import Question, find_cheapest
from tokenswap.models.tuning import CORES, WINDOWS
from tokenswap.models.windows.survey import Survey
from tokenswap.problem.instance import parts_of
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.components import check_component
from tokenswap.proofs.crew import Crew
from tokenswap.reduction.spider import CoverGraph, Spider, chosen_constants
from tokenswap.runtime.limits import Limits
from tokenswap.runtime.run import Claim, Run
from tokenswap.search.now_or_never.attempt import Attempt
from tokenswap.search.now_or_never.frontier import Frontier

ROOT = Path(__file__).parent.parent
HAPPY_LEAF = ROOT / "models" / "instances" / "happy-leaf.json"


def reference(*names):
    files = (Path(__file__).parent / "reference" / f"{name}.jsonl" for name in names)
    return [json.loads(line) for file in files for line in file.read_text().splitlines()]


def command(*arguments, stdin=None, **options):
    line = [sys.executable, "-m", "tokenswap", *map(str, arguments)]
    return subprocess.run(line, input=stdin, capture_output=True, text=True, **options)


def capped_command(*arguments, megabytes=1500, seconds=30, **options):
    """Address space and processor time, which a busy machine does not use up."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)
        resource.setrlimit(resource.RLIMIT_CPU, (seconds,) * 2)

    one_thread = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"}
    return command(*arguments, preexec_fn=cap, env=os.environ | one_thread, **options)


def until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def tune(monkeypatch, tuning, **values):
    for name, value in values.items():
        assert hasattr(tuning, name)
        monkeypatch.setitem(vars(tuning), name, value)


def swapped(state, u, v):
    state = list(state)
    state[u], state[v] = state[v], state[u]
    return tuple(state)


def price_of(puzzle, state, u, v):
    weight = puzzle.weights[state[u]] + puzzle.weights[state[v]]
    if puzzle.edge_costs is None:
        return weight
    return weight * puzzle.edge_costs[puzzle.edges.index((min(u, v), max(u, v)))]


@lru_cache(maxsize=16)
def distances(puzzle):
    """The exact cost from every arrangement to the target."""
    done, heap = {}, [(0, puzzle.target)]
    while heap:
        cost, state = heapq.heappop(heap)
        if state not in done:
            done[state] = cost
            for u, v in puzzle.edges:
                if (child := swapped(state, u, v)) not in done:
                    heapq.heappush(heap, (cost + price_of(puzzle, state, u, v), child))
    return done


@cache
def optimum(puzzle):
    """From both ends at once, which meets far fewer arrangements than `distances`."""
    ends = [({state: 0}, [(0, state)]) for state in (puzzle.start, puzzle.target)]
    best = 0 if puzzle.start == puzzle.target else math.inf
    while all(heap for _, heap in ends) and sum(heap[0][0] for _, heap in ends) < best:
        (known, heap), (other, _) = sorted(ends, key=lambda end: len(end[1]))
        cost, state = heapq.heappop(heap)
        for u, v in puzzle.edges if cost == known[state] else ():
            child, paid = swapped(state, u, v), cost + price_of(puzzle, state, u, v)
            if paid < known.get(child, math.inf):
                known[child] = paid
                heapq.heappush(heap, (paid, child))
                best = min(best, paid + other[child]) if child in other else best
    assert best < math.inf
    return best


def matchings_of(puzzle):
    matchings = [[]]
    for edge in puzzle.edges:
        matchings += [[*m, edge] for m in matchings if not any(set(edge) & set(e) for e in m)]
    return matchings


@cache
def true_front(puzzle):
    """Depth to least cost, wherever that falls."""
    matchings, best, front, depth = matchings_of(puzzle), {puzzle.start: 0}, {}, 0
    fresh = dict(best)
    while best.get(puzzle.target) != optimum(puzzle):
        level, fresh, depth = fresh, {}, depth + 1
        for (state, cost), matching in itertools.product(level.items(), matchings):
            child = reduce(lambda s, e: swapped(s, *e), matching, state)
            cost += sum(price_of(puzzle, state, *edge) for edge in matching)
            if cost < best.get(child, cost + 1):
                best[child] = fresh[child] = cost
        if puzzle.target in fresh:
            front[depth] = fresh[puzzle.target]
    return front


@cache
def least_depth(puzzle):
    """Breadth first over all matchings."""
    matchings = matchings_of(puzzle)
    seen, level, depth = {puzzle.start}, {puzzle.start}, 0
    while puzzle.target not in level:
        level = {
            reduce(lambda s, e: swapped(s, *e), m, state) for state in level for m in matchings
        }
        level, depth = level - seen, depth + 1
        seen |= level
    return depth


def cost_of(puzzle, swaps):
    state, cost = puzzle.start, 0
    for u, v in swaps:
        assert (u, v) in puzzle.edges or (v, u) in puzzle.edges
        cost += price_of(puzzle, state, u, v)
        state = swapped(state, u, v)
    assert state == puzzle.target
    return cost


def poor_run(puzzle, **options):
    """A run whose schedule is certainly not optimal, so that a method has to find one."""
    run = Run(puzzle, Limits(workers=options.pop("workers", 1)), **options)
    edge = next((u, v) for u, v in puzzle.edges if puzzle.target[u] != puzzle.target[v])
    run.offer([*happy_swaps(puzzle), edge, edge])
    return run


def assert_refutes_and_meets(tree, best, workers=1):
    """The now-or-never tree is exact, and so is its checker."""
    run = poor_run(tree.puzzle, workers=workers)
    assert Attempt(run, tree, best - 4, 0, Frontier()).settle(1e10)
    assert run.bound == best < run.cost
    check_component(tree.puzzle, entry := run.evidence.entry(), best - 4, Crew(workers))
    with pytest.raises(CheckFailed, match="cheaper schedule"):
        check_component(tree.puzzle, entry, best, Crew(workers))
    assert Attempt(run, tree, best, 0, Frontier()).settle(1e10)
    assert cost_of(tree.puzzle, run.swaps) == best


def standing_of(puzzle, *, wants_proof=False):
    """A poor run, and its stand-in for a model that is solved in this process."""
    run = poor_run(puzzle, wants_proof=wants_proof)

    def send(message):
        if isinstance(message, Found):
            run.offer(message.swaps)
        else:
            assert message.bound <= optimum(puzzle)
            run.prove(message.bound, message.evidence, "model")

    return run, Standing(puzzle, run.cost, 0, send, wants_proof=wants_proof)


def partial_proofs(puzzle, model):
    """Each bound that the model proves on its way, rounded up, and its entry."""
    run, sent, joiner = poor_run(puzzle), [], LogJoiner()
    standing = Standing(puzzle, run.cost, 0, sent.append, wants_proof=True, proves_bound=True)
    if model == "cores":
        with pytest.MonkeyPatch.context() as patch:
            tune(patch, CORES, report_seconds=-1)
            solve_by_cores(standing, "glucose4")
    elif model == "layered":
        solve_by_budgets(standing, FORMULATIONS[model], "sat", 1, None)
    else:
        find_cheapest(Question(puzzle, 3, optimum(puzzle), "sat", True), sent.append)
    claims = [Claim(m.bound, _grounds(m, joiner)) for m in sent if getattr(m, "evidence", None)]
    return [(run.round_up(claim.bound), claim.evidence.entry()) for claim in claims]


def surveyed(puzzle, sizes=(1, 2, 3), **options):
    """A poor run after all its windows, in this process, and the entry for each bound."""
    run, proofs = poor_run(puzzle, proves_bound=True, **options), {}
    with pytest.MonkeyPatch.context() as patch:
        tune(patch, WINDOWS, sizes=sizes, least_tiles=1, sure_passes=9, repair_sizes=(2, 4))
        tune(patch, CORES, report_seconds=-1)
        survey = Survey(run)

        def hear(errand, news):
            survey.hear(errand, news)
            proofs[run.bound] = run.evidence.entry()

        while not survey.is_over:
            if errand := survey.take(is_alone=True):
                errand.function(errand.argument, partial(hear, errand))
    return run, proofs


def instance_of(puzzle):
    weights = None if set(puzzle.weights) == {1} else dict(enumerate(puzzle.weights))
    ends = {"start": puzzle.start, "target": puzzle.target}
    prices = {"weights": weights, "edge_costs": puzzle.edge_costs}
    return Instance.from_dict({"edges": puzzle.edges, **ends, **prices})


def valve_spider(name):
    graph = CoverGraph.of(named_graph(name))
    return Spider(graph, chosen_constants(graph, valve=True)).instance()


def two_heavy_tokens(seed):
    """On 9 vertices. With seed 8, nine skeletons have to be refuted."""
    weights = {str(colour): 60 if colour < 2 else 1 for colour in range(9)}
    return Instance.from_dict(generate("tree", 9, seed=seed).to_dict() | {"weights": weights})


def puzzle_of(instance):
    return parts_of(instance).puzzle


@st.composite
def puzzles(draw, most=6, shape="graph", colours=True, weights=(1, 1, 2, 3, 7, 20), least=2):
    """Connected and unsorted, under shuffled vertex names."""
    size = draw(st.sampled_from([*range(least, most + 1), most, most]))
    if shape in ("path", "star", "broom"):
        leaves = {"path": 0, "star": size}.get(shape, draw(st.integers(0, size)))
        edges = [(0 if v <= leaves + 1 else v - 1, v) for v in range(1, size)]
    else:
        edges = [(draw(st.integers(0, v - 1)), v) for v in range(1, size)]
    if shape == "graph" and draw(st.booleans()):
        pairs = [(u, v) for v in range(size) for u in range(v)]
        edges += draw(st.lists(st.sampled_from(pairs), max_size=3))
    random = draw(st.randoms(use_true_random=True))
    name = random.sample(range(size), size)
    edges = sorted({tuple(sorted((name[u], name[v]))) for u, v in edges})
    count = size
    if colours is not False and (colours == 2 or draw(st.booleans())):
        count = 2 if colours == 2 else draw(st.integers(2, size))
    start = target = random.sample([v % count for v in range(size)], size)
    while start == target:
        start = random.sample(target, size)
    weighted = weights and draw(st.booleans())
    weight = [random.choice(weights) if weighted else 1 for _ in range(count)]
    return Puzzle(tuple(edges), tuple(start), tuple(target), tuple(weight))


@st.composite
def uneven_puzzles(draw, most=6, shape="graph", **options):
    """With edges of unequal cost. Some are equal, since ties have rules of their own."""
    puzzle = draw(puzzles(most, shape, least=3, **options))
    random = draw(st.randoms(use_true_random=True))
    costs = [random.choice((1, 1, 2, 3, 3, 14)) for _ in puzzle.edges]
    costs[0] += len(set(costs)) == 1
    return replace(puzzle, edge_costs=tuple(costs))


@st.composite
def heavy_trees(draw, most=6, heavy=(30, 45), light=(1, 1, 2, 3)):
    """With one to three heavy tokens, which may share a colour."""
    puzzle = draw(puzzles(most, "tree", weights=None, least=4))
    random = draw(st.randoms(use_true_random=True))
    weights = (
        [random.choice(light) for _ in puzzle.weights]
        if draw(st.booleans())
        else [1] * puzzle.colours
    )
    room = random.randint(1, 3)
    for colour in random.sample(range(puzzle.colours), puzzle.colours - 1):
        if puzzle.counts[colour] <= room:
            weights[colour], room = random.choice(heavy), room - puzzle.counts[colour]
    assume(max(weights) > max(light))
    return Puzzle(puzzle.edges, puzzle.start, puzzle.target, tuple(weights))


def untraced(value):
    """A parameter on which coverage would slow a test too much."""
    return pytest.param(value, marks=pytest.mark.no_cover)
