"""Edit true results, give them other proofs, and let exhaustive search judge each printed verdict.

The judge reads only the sentence, and takes the restrictions from it, as a user would.
"""

import copy
import itertools
import json
import math
import re
from dataclasses import replace
from fractions import Fraction
from functools import cache

import pytest
from support import cost_of, rounds, seeded, true_front

import tokenswap
from tokenswap.checker.proof_file import digest
from tokenswap.problem.options import OBJECTIVES
from tokenswap.problem.puzzle import Puzzle

# In the first, the cheapest schedule is not the shallowest, and fixing vertex 5 raises the cost.
# The second has two components, and needs its happy leaf.
PUZZLES = {
    "plain": Puzzle(
        ((0, 1), (1, 2), (1, 5), (2, 3), (3, 4), (4, 5), (4, 6)),
        (3, 4, 1, 2, 0, 5, 6),
        tuple(range(7)),
        (Fraction(1, 2),) * 7,
    ),
    "weighted": Puzzle(
        (*((0, leaf) for leaf in range(1, 6)), (6, 7)),
        (0, 2, 1, 4, 3, 5, 7, 6),
        tuple(range(8)),
        (5, 5, 5, 4, 4, 1, 2, 3),
    ),
}
RESTRICTIONS = [{}, {"fix": [5]}, {"happy": True}]
SENTENCE = re.compile(
    r"valid: (?P<aim>cost|depth) (?P<figure>\d+), (?:optimality not checked|"
    r"(?P<optimal>proved optimal|optimal only)|"
    r"(?:lower bound|the bound) (?P<bound>\d+) (?:proved|holds only))"
    r"(?: with(?P<happy> happy leaves fixed)?(?: and)?"
    r"(?: vertices fixed \((?P<fixed>[\d, ]+)\))?(?: and)?)?"
    r"(?: within (?P<most>\d+) layers?)?"
    r"(?:; (?P<those>with those fixed, )?"
    r"(?:(?P<needed>\d+) layers? proved necessary(?P<at_cost> at this cost)?"
    r"|no schedule has at most (?P<too_few>\d+) layers?))?"
    r"(?:; not checked: (?P<unchecked>.*))?"
)
NOTES = {"method", "seconds", "stopped", "closed_by"}


def instance_of(puzzle):
    weights = dict(enumerate(puzzle.weights)) if sum(puzzle.weights[:2]) > 1 else None
    return tokenswap.Instance.from_dict(
        {"edges": puzzle.edges, "start": puzzle.start, "weights": weights}
    )


@cache
def front(name, happy, fixed):
    puzzle = PUZZLES[name]
    still = {v for v, c in enumerate(puzzle.start) if happy and puzzle.degrees[v] == 1 and c == v}
    edges = tuple(edge for edge in puzzle.edges if {*still, *fixed}.isdisjoint(edge))
    return true_front(replace(puzzle, edges=edges))


@cache
def answers(name):
    """True results with their proofs, for every objective and restriction."""
    instance, found = instance_of(PUZZLES[name]), []
    for objective, restriction in itertools.product(OBJECTIVES, RESTRICTIONS):
        happy, fix = "happy" in restriction, restriction.get("fix")
        least = min(front(name, happy, tuple(fix or ())))
        for most in (None, least, least - 1) if objective == "cost" else (None,):
            own = instance.with_happy_leaves_fixed() if happy else instance
            options = {"objective": objective, "max_depth": most, "fix": fix, "workers": 1}
            try:
                result = solved = tokenswap.solve(own, "sat", proof=True, **options)
            except tokenswap.NoSchedule as refusal:
                result, solved = refusal, refusal.shallowest
            marks = {"restriction": "happy leaves fixed"} if happy else {}
            found.append(json.loads(json.dumps([result.to_dict() | marks, solved.proof])))
    return found


def edited(result, others, random):
    result, other = copy.deepcopy(result), copy.deepcopy(random.choice(others))
    inner = result.get("shallowest")
    own = inner if isinstance(inner, dict) and random.random() < 0.5 else result
    number, key = random.choice([*range(8), 55, 57, 60]), random.choice([*own, "swaps"])
    match random.randrange(9):
        case 0 | 1:
            own.pop(key, None)
        case 2:
            key = random.choice(list(other))
            own[key] = other[key]
        case 3 if type(own.get(key)) is int:
            own[key] += random.choice([-2, -1, 1, 2])
        case 4:
            result = random.choice([result | {"shallowest": other}, other | {"shallowest": result}])
        case 5:
            keys = "max_depth", "depth_lower_bound", "lower_bound", "success_probability", "extra"
            own[random.choice(keys)] = number
        case 6:
            own |= {"budget": number, "within_budget": random.choice([True, False, "no"])}
        case 7:
            own |= random.choice([
                {"objective": random.choice(OBJECTIVES)},
                {"status": random.choice(["optimal", "feasible", "infeasible", "undecided", "x"])},
                {"restriction": random.choice(["happy leaves fixed", "vertices fixed", "other"])},
                {"fixed": random.choice([[5], [3], []])},
            ])  # fmt: skip
        case _ if own.get("swaps"):  # another true schedule, with no claim that it would break
            swaps = random.choice(
                [other.get("swaps") or own["swaps"], own["swaps"] + own["swaps"][-1:] * 2]
            )
            for stale in (
                "layers",
                "depth",
                "cost",
                *random.choice([(), ("status", "lower_bound")]),
            ):
                own.pop(stale, None)
            own["swaps"] = swaps
    return result


def crossed(proof, others, random):
    """Another result's proof, or a mix of two; an entry for a cost may become one for a bound."""
    proof, other = (
        copy.deepcopy(random.choice([proof, proof, random.choice(others)])),
        random.choice(others),
    )
    if proof and random.random() < 0.2:
        key = random.choice(["depth", "shallower"])
        proof[key] = (other or {}).get(key, other)
    if proof and random.random() < 0.3:
        for entry in proof["components"]:
            entry["bound"] = entry.pop("cost", entry.get("bound"))
        proof["checksum"] = digest(proof["components"])
    return proof if random.random() < 0.9 else None


def depth_of(swaps):
    busy = [0] * 8
    for u, v in swaps:
        busy[u] = busy[v] = max(busy[u], busy[v]) + 1
    return max(busy)


def assert_true(name, result, verdict):
    said = SENTENCE.fullmatch(verdict.sentence).groupdict()
    has_swaps = "swaps" in result or "layers" in result
    own = result if has_swaps else result["shallowest"]
    swaps = [tuple(swap) for swap in own.get("swaps") or itertools.chain(*own["layers"])]
    cost, depth = cost_of(PUZZLES[name], swaps), len(own.get("layers", ())) or depth_of(swaps)
    figure = depth if said["aim"] == "depth" else cost
    assert int(said["figure"]) == figure == verdict.cost

    fixed = tuple(map(int, said["fixed"].split(","))) if said["fixed"] else ()
    points = front(name, bool(said["happy"]), fixed)
    most, is_free = int(said["most"] or 99), not fixed and not said["happy"]
    least_cost = min((c for d, c in points.items() if d <= most), default=math.inf)
    best = min(points) if said["aim"] == "depth" else least_cost
    bound = figure if said["optimal"] else int(said["bound"] or 0)
    assert bound <= best <= figure and depth <= most
    assert verdict.proven_optimal == bool(said["optimal"] and is_free)
    assert verdict.proven_lower_bound in (None, bound if is_free else None)
    assert verdict.max_depth == (said["most"] and most)
    layers = min(d for d, c in points.items() if c <= cost or not said["at_cost"])
    assert int(said["needed"] or 0) <= layers and int(said["too_few"] or -1) < layers
    assert bool(said["those"]) == bool((said["needed"] or said["too_few"]) and not is_free)
    assert not (said["optimal"] and said["needed"]) or int(said["needed"]) == depth

    # Whatever else the result says is true, or is listed as unchecked.
    least = bound if said["aim"] == "depth" else int(said["needed"] or 0)
    is_true = {
        "status": lambda it: it == "feasible" or (it == "optimal" and said["optimal"]),
        "cost": lambda it: it == figure,
        "depth": lambda it: it == depth,
        "lower_bound": lambda it: it <= bound,
        "depth_lower_bound": lambda it: it <= least,
        "max_depth": lambda it: depth <= it,
        "within_budget": lambda it: figure <= own["budget"] if it else bound > own["budget"],
        "fixed": lambda it: not any(set(it) & set(swap) for swap in swaps),
        "restriction": lambda it: (
            it == "happy leaves fixed"
            or verdict.fixed
            or "shallowest.restriction" in verdict.unchecked
        ),
        **dict.fromkeys(("swaps", "layers", "objective", "budget"), lambda _: True),
    }
    assert_listed(own, is_true, "" if has_swaps else "shallowest.", verdict, said)
    if not has_swaps:
        is_true |= {
            "status": lambda it: it == "undecided" or int(said["too_few"]) == result["max_depth"],
            "max_depth": lambda it: it < depth,
            "shallowest": lambda _: True,
        }
        assert_listed(result, is_true, "", verdict, said)


def assert_listed(result, is_true, prefix, verdict, said):
    for key, value in result.items():
        if prefix + key not in verdict.unchecked:
            assert value is None or is_true[key](value), key
        elif key not in NOTES and not (
            key in ("status", "lower_bound") and "optimality" in verdict.sentence
        ):
            assert repr(prefix + key) in said["unchecked"] or "more" in said["unchecked"]


@pytest.mark.parametrize("name", PUZZLES)
def test_every_printed_verdict_is_true(name):
    random, instance, shapes = seeded(name), instance_of(PUZZLES[name]), set()
    results, proofs = zip(*answers(name), strict=True)
    for result, proof in answers(name):
        assert_true(name, result, verdict := tokenswap.verify(instance, result, proof, workers=1))
        assert (
            set(verdict.unchecked) <= {*NOTES, *(f"shallowest.{key}" for key in NOTES)} or not proof
        )
    for _ in range(rounds(1200)):
        result, proof = random.choice(answers(name))
        for _ in range(random.choice([0, 1, 1, 2, 3])):
            result = edited(result, results, random)
        try:
            verdict = tokenswap.verify(instance, result, crossed(proof, proofs, random), workers=1)
        except tokenswap.InputError:
            continue
        assert verdict.sentence.startswith("valid: " if verdict else "invalid: ")
        assert verdict.valid or not verdict.proven_optimal
        if verdict:
            assert_true(name, result, verdict)
            shapes.add(re.sub(r"\d+|: '.*", "", verdict.sentence))
    assert len(shapes) > 30


def test_the_objectives_and_the_restrictions_all_matter():
    assert len(front("plain", False, ())) > 1
    assert min(front("plain", False, (5,)).values()) > min(front("plain", False, ()).values())
    assert min(front("weighted", True, ()).values()) > min(front("weighted", False, ()).values())
