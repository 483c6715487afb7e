"""Each condition under which a lemma holds is tested by the checker, one at a time."""

import base64
import zlib
from dataclasses import replace

import numpy as np
import pytest
from support import follow, stored_proof

import tokenswap
from tokenswap.checker import fields, rup
from tokenswap.checker.bounded_search.order_reduction import BARRED, OrderReduction
from tokenswap.checker.bounds.few_tokens import movers_of
from tokenswap.checker.bounds.movers import moving_colours
from tokenswap.checker.context import Context
from tokenswap.checker.encodings.local_clock import LocalClock
from tokenswap.checker.encodings.objective import Objective
from tokenswap.checker.kinds import check_entry
from tokenswap.checker.legacy.walks import Walks
from tokenswap.checker.packing import unpacked_log
from tokenswap.checker.proof_file import digest
from tokenswap.checker.steps import repeat_steps
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed


def puzzle(edges, start, weights=None, costs=None):
    weights = weights or (1,) * len(set(start))
    return Puzzle(tuple(edges), tuple(start), tuple(sorted(start)), tuple(weights), costs)


def path(size):
    return [(v, v + 1) for v in range(size - 1)]


LINE = puzzle(path(4), (3, 2, 1, 0))
COLOURED = puzzle(path(4), (2, 1, 0, 0))
RING = puzzle([*path(4), (0, 3)], (3, 2, 1, 0), (1, 1, 1, 30))
HEAVY = replace(LINE, weights=(1, 1, 1, 30))
K4 = [(u, v) for v in range(4) for u in range(v)]
SPIDER = [(0, 1), (1, 2), (0, 3), (3, 4), (0, 5)]
ZEROS = {"phi": np.zeros((4,) * 4, int).tolist(), "alpha": np.zeros((4, 6, 4), int).tolist()}
LOPSIDED = ZEROS | {"phi": np.arange(256).reshape((4,) * 4).tolist()}
TEXTS = {"kind": "drat", "cnf": "", "drat": ""}
EPOCHS = {"kind": "epochs", "skeletons": []}


def group(movers):
    return {"kind": "walks", "cases": [{"groups": [{"movers": own, "swaps": 0} for own in movers]}]}


@pytest.mark.parametrize(
    ("given", "entry", "words"),
    [
        (puzzle(SPIDER, (5, 4, 3, 2, 1, 0)), {"kind": "broom"}, "broom"),
        (puzzle([(0, 1), (0, 2), (0, 3), (1, 2)], (3, 2, 1, 0)), {"kind": "broom"}, "broom"),
        (LINE, {"kind": "complete"}, "complete graph"),
        (puzzle(K4, (1, 1, 0, 0)), {"kind": "complete"}, "complete graph"),
        (puzzle(K4, (2, 1, 0, 0), (1, 2, 3)), {"kind": "complete"}, "complete graph"),
        (COLOURED, {"kind": "steiner"}, "distinct tokens"),
        (LINE, {"kind": "depth-bound", "at": 1}, "says nothing about cost"),
        (COLOURED, {"kind": "table", "cuts": []}, "a tree with distinct tokens"),
        (LINE, {"kind": "table", "cuts": [[3, 0, 2, 2, 1, 3, 1]]}, "order cuts need"),
        (LINE, {"kind": "table", "scale": 0, **ZEROS}, "scale is not positive"),
        (LINE, {"kind": "table", "scale": -1, **ZEROS}, "scale is not positive"),
        (LINE, {"kind": "table", "scale": 1.5, **ZEROS}, "not integers"),
        (LINE, {"kind": "table", "scale": True, **ZEROS}, "not integers"),
        (RING, {"kind": "table", "heavy": [1, 5]}, "needs a tree"),
        (puzzle(path(256), (1, 0, *range(2, 256))), {"kind": "table"}, "at most 255"),
        (LINE, TEXTS | LOPSIDED, "not symmetric"),
        (replace(LINE, weights=(0, 0, 1, 1)), TEXTS | ZEROS, "swaps are free"),
        (LINE, TEXTS | {"cnf": None}, "not text"),
        (LINE, TEXTS | {"drat": None}, "not text"),
        (RING, EPOCHS | {"heavy": [1, 999]}, "needs a tree"),
        (HEAVY, EPOCHS | {"heavy": [30, 999]}, "no heavy or light"),
        (HEAVY, EPOCHS | {"heavy": [0, 999]}, "no heavy or light"),
        (LINE, group([[1, 0, 2, 3]]), "out of order"),
        (LINE, group([[], [0, 1, 2, 3]]), "out of order"),
    ],
)
def test_an_entry_outside_its_lemma_is_refused(given, entry, words):
    with pytest.raises(CheckFailed, match=words):
        check_entry(given, entry, 4)


def test_the_capped_model_has_a_layer():
    with pytest.raises(CheckFailed, match="needs a layer"):
        check_entry(LINE, {"kind": "capped", "depth": 0}, 4, Context(max_depth=0))


def test_movers_are_counted_only_where_all_swaps_count_alike():
    assert moving_colours(COLOURED) == [1, 2]
    assert moving_colours(replace(COLOURED, edge_costs=(1, 2, 1))) is None
    assert moving_colours(replace(COLOURED, weights=(0, 1, 1))) is None


GROW = ["grow", 0, 6, 1, 6, 2, 6]


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ([["pay", 0]], "no such output"),
        ([GROW, ["pay", 3]], "no such output"),
        ([GROW, ["cap", 0, 0]], "no such output"),
        ([GROW, ["merge"]], "different terms"),
        ([GROW, ["grow", 3, 9]], "cannot grow"),
        ([GROW, ["grow", -1, 9]], "cannot grow"),
        ([GROW, ["grow", 0, 6]], "cannot grow"),
        ([GROW, ["pay", 0.0]], "a word and then integers"),
        ([GROW, "close"], "a word and then integers"),
    ],
)
def test_a_step_that_the_objective_does_not_allow(steps, words):
    with pytest.raises(CheckFailed, match=words):
        repeat_steps(Objective(LocalClock(LINE)), {"steps": steps}, 20)


def test_no_term_has_an_output_before_the_edges_have_their_slots():
    calm = replace(HEAVY, start=(1, 0, 2, 3))
    for term in range(len(Objective(LocalClock(calm)).terms)):
        with pytest.raises(CheckFailed, match="no such output"):
            repeat_steps(Objective(LocalClock(calm)), {"steps": [["pay", term]]}, 20)


def test_the_order_of_moves_is_reduced_only_within_a_single_phase():
    def bars_a_move(phases):
        after = OrderReduction(LINE, [0, 1, 2, 3], phases).after
        return any(BARRED in row for focus in after for row in focus)

    assert bars_a_move(1) and not bars_a_move(2)


def test_a_later_step_of_a_window_cannot_grow_an_edge_outside_it():
    window = {"vertices": [0], "steps": [["grow", 0, 6], ["grow", 2, 6]]}
    with pytest.raises(CheckFailed, match=r"step 2 .* no others"):
        check_entry(LINE, {"kind": "windows", "windows": [window]}, 20)


@pytest.mark.parametrize(
    "circle",
    [
        [(0, 1), (1, 1)],  # which is a swap
        [(0, 1), (1, 1), (0, 1), (1, 1)],
        [(0, 0), (1, 1), (2, 1)],
        [(0, 99), (1, 1), (2, 1)],
        [(0, 2), (0, 1), (1, 1)],
    ],
)
def test_steps_that_may_be_in_this_order_are_no_circle(circle):
    with pytest.raises(ValueError, match="a circle is"):
        Walks(movers_of(LINE)[0], range(4), 6).exclude(circle)


def test_a_deleted_clause_is_not_read_as_a_shorter_one():
    clauses = [[1, 2, 3], [-2, 4], [-2, -4], [-1, 4], [-1, -4]]  # 3 alone can be true
    with pytest.raises(CheckFailed):
        follow(4, clauses, "d 1 2 3 0\n-1 0\n-2 0\n0\n")


def test_each_reader_of_a_log_has_its_own_clauses(monkeypatch):
    """They reorder literals, so a shared clause could lose one between two threads."""
    arenas, reader = [], rup._reader
    monkeypatch.setattr(rup, "_SLICE", 1)
    monkeypatch.setattr(rup, "_reader", lambda own, room: arenas.append(own) or reader(own, room))
    follow(2, [[1, 2], [1, -2], [-1, 2], [-1, -2]], "1 0\n2 0\n0\n", workers=2)
    assert len(arenas) == 2 and not np.shares_memory(*arenas)


@pytest.mark.parametrize("log", ["+1 0\n0\n", "1\f0\n0\n"])
def test_a_log_holds_only_what_every_checker_reads_alike(log):
    with pytest.raises(CheckFailed, match="not DRAT text"):
        follow(1, [[1], [-1]], log)


def test_a_packed_log_must_be_whole():
    with pytest.raises(CheckFailed, match="cannot be unpacked"):
        unpacked_log({"log": base64.b64encode(zlib.compress(b"1 2 0\n0\n")[:-2]).decode()})


def test_a_float_is_no_integer():
    with pytest.raises(CheckFailed):
        fields.integers({"bound": [1, 2.0]}, "bound", (2,))


def verdict(name, result=None, **proof):
    """Of a stored case, with other fields in its result or its proof."""
    stored = stored_proof(name)
    proof = stored["proof"] | proof
    proof["checksum"] = digest(proof["components"])
    instance = tokenswap.Instance.from_dict(stored["instance"])
    return tokenswap.verify(instance, stored["result"] | (result or {}), proof)


@pytest.mark.parametrize(
    ("components", "words"), [([7], "no whole number"), ({}, "altered"), ([], "nothing proves")]
)
def test_components_that_are_no_list_of_entries(components, words):
    assert words in verdict("v1-table", components=components).reason


def test_a_depth_in_a_proof_is_a_whole_number():
    inner = stored_proof("v7-cost-then-depth")["proof"]["shallower"]
    inner["components"][0]["depth"] += 0.5
    inner["checksum"] = digest(inner["components"])
    assert "names no depth" in verdict("v7-cost-then-depth", shallower=inner).reason


def test_a_cost_of_one_step_needs_a_proof_too():
    data = {"edges": path(3), "start": [1, 0, 2], "weights": {0: 0, 1: 0, 2: 1}}
    instance = tokenswap.Instance.from_dict(data)
    proof = tokenswap.solve(instance, proof=True).proof
    proof["components"] = [{"vertex": 0, "cost": 2, "kind": "distance"}]
    proof["checksum"] = digest(proof["components"])
    assert not tokenswap.verify(instance, {"swaps": [[0, 1], [1, 2], [1, 2]]}, proof)


SORTED = tokenswap.Instance.from_dict({"edges": path(3), "start": [1, 0, 2]})
SHALLOWEST = {"swaps": [[0, 1]], "objective": "depth"}


@pytest.mark.parametrize(
    ("result", "words"),
    [
        ({"swaps": [[0, 1]], "status": "infeasible"}, "but it has a schedule"),
        ({"shallowest": SHALLOWEST, "cost": 0}, "no swaps of its own"),
        ({"shallowest": SHALLOWEST | {"fixed": [2]}, "fixed": [0]}, "not that of its"),
    ],
)
def test_a_result_that_contradicts_itself(result, words):
    assert words in tokenswap.verify(SORTED, result).reason


@pytest.mark.parametrize("result", [{"swaps": 7}, {"shallowest": 7}, {}])
def test_a_result_without_a_schedule(result):
    with pytest.raises(tokenswap.InputError, match="a list of 'swaps'"):
        tokenswap.verify(SORTED, result)


@pytest.mark.parametrize("fields", [{"within_budget": True}, {"budget": 0, "within_budget": 0}])
def test_an_answer_to_no_budget_is_listed_as_unchecked(fields):
    assert "within_budget" in tokenswap.verify(SORTED, {"swaps": [[0, 1]], **fields}).unchecked


def test_a_proof_is_an_object():
    with pytest.raises(tokenswap.InputError, match="not a proof file"):
        tokenswap.verify(SORTED, {"swaps": [[0, 1]]}, [])
