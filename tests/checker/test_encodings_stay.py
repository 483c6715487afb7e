"""A stored proof holds a log and not its formula, so each encoder must build what it always has.

`tests/stored/encodings*.json` have puzzles, and digests of what release 0.3.0 built for them.
"""

import hashlib
import json

import numpy as np
import pytest
from support import ROOT

from tokenswap.checker.bounds.few_tokens import movers_of
from tokenswap.checker.bounds.live_phases import LivePhases
from tokenswap.checker.bounds.phases import Phases
from tokenswap.checker.bounds.potential import make_potential
from tokenswap.checker.encodings.capped import CappedModel
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.depth import DepthModel
from tokenswap.checker.encodings.epochs import Epochs
from tokenswap.checker.encodings.layered import build
from tokenswap.checker.encodings.layered_horizon import most_swaps
from tokenswap.checker.encodings.layered_pruning import exclusions
from tokenswap.checker.encodings.local_clock import LocalClock
from tokenswap.checker.encodings.local_clock_heavy import HeavyClock
from tokenswap.checker.encodings.local_clock_window import WindowClock
from tokenswap.checker.encodings.model_cnf import budget_cnf
from tokenswap.checker.legacy.walks import Walks
from tokenswap.problem.puzzle import Puzzle

FILES = (ROOT / "tests" / "stored").glob("encodings*.json")
CASES = {name: own for file in FILES for name, own in json.loads(file.read_text()).items()}


def formula(model):
    return model.cnf.count, model.cnf.take()


def grown(model, edges):
    """Twice, since growth has clauses of its own."""
    model.grow({edge: model.forced[edge] + 1 for edge in edges})
    model.grow({edge: model.slots[edge] + 2 for edge in edges[::2]})
    outputs = [model.pays(each, times) for each in model.penalties for times in range(1, 6)]
    return model.base, model.penalties, outputs, formula(model)


def window(puzzle, vertices):
    return grown(model := WindowClock(puzzle, vertices), model.edges)


def epochs(puzzle, threshold, budget, skeleton):
    (model := Epochs(puzzle, threshold, budget, Clauses())).limit_waste()
    model.exclude(tuple(map(tuple, skeleton)))
    return formula(model)


def capped(puzzle, depth):
    model = CappedModel(puzzle, depth)
    outputs = [model.pays(each, times) for each in model.penalties for times in range(1, depth + 2)]
    return model.base, model.penalties, outputs, formula(model)


def layered(puzzle, budget, phi=None, alpha=None):
    table = phi and make_potential(puzzle, np.array(phi), np.array(alpha))
    cnf = budget_cnf(build(puzzle, budget, table and exclusions(puzzle, table, budget)))
    return cnf.count, cnf.clauses


def walks(puzzle, most):
    return [formula(Walks(ways, range(len(ways.trips)), most)) for ways in movers_of(puzzle)]


def horizon(puzzle, walks):
    return [most_swaps(puzzle, walks, slack) for slack in (0, 3, 10, 40, 200)]


def hubs(puzzle, threshold, skeleton):
    return Phases(puzzle, threshold, tuple(map(tuple, skeleton))).hubs()


def phases(puzzle, threshold, skeleton):
    steps = tuple(map(tuple, skeleton))
    whole, live = Phases(puzzle, threshold, steps), LivePhases(puzzle, threshold, steps)
    parts = live.parts() if live.is_feasible() else None
    return whole.phases, whole.reversed().phases, whole.union, whole.fixed, live.phases, parts


ENCODERS = {
    "local-clock": lambda puzzle: grown(LocalClock(puzzle), range(len(puzzle.edges))),
    "joined": lambda puzzle, *heavy: grown(HeavyClock(puzzle, *heavy), range(len(puzzle.edges))),
    "depth": lambda puzzle, depth: formula(DepthModel(puzzle, depth)),
    **{
        own.__name__: own for own in (window, epochs, capped, layered, walks, phases, horizon, hubs)
    },
}


def digest(name, case):
    edges, *rest = case["puzzle"]
    puzzle = Puzzle(tuple(map(tuple, edges)), *(own and tuple(own) for own in rest))
    return hashlib.sha256(repr(ENCODERS[name](puzzle, *case["with"])).encode()).hexdigest()[:16]


@pytest.mark.parametrize("name", ENCODERS)
def test_it_builds_what_it_did(name):
    cases = CASES[name]
    assert [digest(name, case) for case in cases] == [case["digest"] for case in cases] != []
