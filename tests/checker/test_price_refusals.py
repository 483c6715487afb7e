"""Each condition that a proof by prices must meet, broken by itself."""

import base64
import zlib
from dataclasses import replace

import numpy as np
import pytest
from support import puzzle_of, stored_proof

import tokenswap
from tokenswap.checker.components import cost_step
from tokenswap.checker.encodings import walks
from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.model import TooLarge
from tokenswap.checker.encodings.rounded_sum import RoundedSum
from tokenswap.checker.encodings.step_order import StepOrder
from tokenswap.checker.kinds import check_entry, prices
from tokenswap.checker.prices import movers, network, walk_graph
from tokenswap.checker.prices.bound import PriceBound, no_prices, with_credits
from tokenswap.checker.prices.movers import Movers
from tokenswap.checker.prices.network import whole_network
from tokenswap.checker.prices.walk_graph import ReducedCosts
from tokenswap.engines.sat.formulations.route_program import counting_bound
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.runtime.certificates import packed_arrays

SQUARE = (0, 1), (1, 2), (2, 3), (0, 3)
# The tokens on 0 and 2 change places, and those on 1 and 3 must return.
CORNERS = Puzzle(SQUARE, (2, 1, 0, 3), (0, 1, 2, 3), (1,) * 4)
UNEQUAL = replace(CORNERS, weights=(1, 1, 2, 1))


def stored(name):
    documents = stored_proof(f"v9-{name}")
    puzzle = puzzle_of(tokenswap.Instance.from_dict(documents["instance"]))
    (entry,) = documents["proof"]["components"]
    return puzzle, entry, entry["cost"] - cost_step(puzzle)


def node_with(entry, key):
    return next(node for node in entry["nodes"] if key in node)


def cut_with(entry, key):
    return next(cut for node in entry["nodes"] for cut in node.get("cuts", ()) if key in cut)


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("branches", lambda e: e.update(colours=[]), "at least one mover"),
        ("branches", lambda e: e.update(scale=2**55), "scale of the prices is too large"),
        ("branches", lambda e: e["nodes"].pop(), "left open"),
        ("branches", lambda e: e["nodes"].insert(0, 7), "left open"),
        ("branches", lambda e: e["nodes"].append({}), "in no branch"),
        ("branches", lambda e: node_with(e, "split").update(split=[]), "names no step"),
        ("branches", lambda e: node_with(e, "split").update(split=[-1]), "does not have"),
        ("branches", lambda e: node_with(e, "split").update(split=[999]), "does not have"),
        ("branches", lambda e: e["nodes"][0].update(budget=e["cost"] - 3), "smaller budget"),
        ("branches", lambda e: e["nodes"][0].pop("budget"), "leave room"),
        ("branches", lambda e: e["nodes"][0].pop("fees"), "more than their swap costs"),
        (
            "branches",
            lambda e: node_with(e, "credits").update(log="", budget=10**4),
            "have credits",
        ),
        (
            "branches",
            lambda e: e["nodes"][0].update(packed_arrays({"fees": np.zeros(3)})),
            "64 num",
        ),
        ("walks", lambda e: node_with(e, "log").update(cuts=[]), "log|conflict|follow"),
        ("walks", lambda e: node_with(e, "log").update(budget=10**30), "slack has no limit"),
        ("walks", lambda e: cut_with(e, "terms").update(terms=[10**6]), "does not have"),
        ("walks", lambda e: cut_with(e, "terms").update(terms=[-1]), "does not have"),
        ("walks", lambda e: cut_with(e, "terms")["terms"].pop(), "within the slack"),
        (
            "walks",
            lambda e: (own := cut_with(e, "terms")["terms"]).__setitem__(-1, own[0]),
            "within",
        ),
        ("walks", lambda e: cut_with(e, "steps").update(steps=[[0, 1]]), "a circle is"),
    ],
)
def test_a_changed_proof_is_refused(name, change, message):
    puzzle, entry, budget = stored(f"prices-{name}")
    check_entry(puzzle, entry, budget)
    change(entry)
    with pytest.raises(CheckFailed, match=message):
        check_entry(puzzle, entry, budget)


@pytest.mark.parametrize(
    ("module", "name", "value", "message"),
    [
        (movers, "MOST_PRICED", 2, "not too many"),
        (movers, "MOST_STEPS", 10, "not too many"),
        (movers, "_SAFE", 70, "too large for prices"),
        (network, "MOST_SWAPS", 0, "swaps are possible"),
        (prices, "MOST_DEPTH", 0, "too deep"),
        (walk_graph, "MOST_MOVES", 0, "a mover has over"),
        (walks, "MOST_CLAUSES", 0, "over 0 clauses"),
    ],
)
def test_a_proof_past_a_limit_is_refused(module, name, value, message, monkeypatch):
    monkeypatch.setattr(module, name, value)
    with pytest.raises(CheckFailed, match=message):
        check_entry(*stored("prices-walks"))


def priced(puzzle, **changes):
    """At a scale of 1. A change gives the array's numbers, or is a function of the network."""
    whole = whole_network(Movers(puzzle, [0, 2]))
    own = with_credits(no_prices(whole), whole) if "credits" in changes else no_prices(whole)
    for key, value in changes.items():
        getattr(own, key)[:] = value(whole) if callable(value) else value
    return PriceBound(whole, own, 1)


def on_the_returning(toll):
    return lambda whole: toll * np.isin(whole.places[1], (1, 3))


@pytest.mark.parametrize(
    ("puzzle", "changes", "message"),
    [
        (CORNERS, {"fees": -1}, "negative, or too large"),
        (CORNERS, {"arrivals": -1}, "negative, or too large"),
        (CORNERS, {"credits": -1}, "negative, or too large"),
        (CORNERS, {"fees": 2**55}, "negative, or too large"),
        (UNEQUAL, {"fees": [0, 1, 0, 0]}, "may swap twice have a fee"),
        (UNEQUAL, {"credits": 1}, "may swap twice have a credit"),
        (CORNERS, {"tolls": lambda whole: whole.places[1] == 0}, "need not return"),
        (CORNERS, {"tolls": lambda whole: whole.places[1] == 4}, "need not return"),
        (CORNERS, {"tolls": on_the_returning(3)}, "more than the swap costs"),
        (replace(CORNERS, weights=(9, 1, 9, 1)), {"tolls": on_the_returning(3)}, "more than the"),
        (CORNERS, {"rebates": lambda whole: 3 * ~whole.is_last}, "more than the swap costs"),
        (CORNERS, {"rebates": lambda whole: whole.is_last}, "more than the swap costs"),
    ],
)
def test_prices_that_the_lemma_does_not_allow(puzzle, changes, message):
    with pytest.raises(CheckFailed, match=message):
        priced(puzzle, **changes)


def test_a_token_that_shares_its_colour_need_not_return():
    puzzle = Puzzle(SQUARE, (2, 1, 0, 1), (0, 1, 2, 1), (1,) * 3)
    with pytest.raises(CheckFailed, match="need not return"):
        priced(puzzle, tolls=on_the_returning(1))


def test_an_edge_bears_half_of_an_odd_toll_rounded_up():
    tolls = priced(CORNERS, tolls=lambda own: (own.places[1] == 1) & (own.places[0] == 0))
    assert tolls.savings.tolist()[:8] == [1, 1, 1, 1, 2, 2, 2, 2]


def test_on_a_tree_any_two_movers_may_have_a_fee():
    line = replace(UNEQUAL, edges=SQUARE[:3])
    (bound := priced(line, fees=[0, 2, 0, 0])).check()
    assert bound.total == 2 * 2 + 3 * 2 - 2


def test_a_credit_at_the_start_is_paid_as_a_fee_is():
    (bound := priced(CORNERS, credits=lambda own: (own.places[:1].T != (0, 1)).ravel())).check()
    assert bound.total == priced(CORNERS, fees=[0, 2, 0, 0]).total == 6


def test_a_cycle_of_negative_price_is_refused():
    edges = (0, 1), (1, 2), (2, 3), (1, 3), (3, 4)
    puzzle = Puzzle(edges, (0, 1, 1, 1, 2), (2, 1, 1, 1, 0), (1,) * 3)
    with pytest.raises(TooLarge, match="negative price"):
        priced(puzzle, credits=lambda own: 50 * (own.places[1] == 2).repeat(2))


def test_a_branch_without_a_path_refutes_any_budget():
    whole = whole_network(Movers(CORNERS, [0, 2]))
    assert counting_bound(whole.keeping(whole.head != 2, None), 1).slack(10**40) < 0


def test_the_walk_model_needs_detours_to_cost_something():
    with pytest.raises(TooLarge, match="detours are free"):
        ReducedCosts(priced(CORNERS, tolls=on_the_returning(2)), 12).moves_of(0)


def test_a_log_is_refused_where_the_prices_leave_no_slack():
    node = {"budget": 1, "log": base64.b64encode(zlib.compress(b"0\n")).decode()}
    node |= packed_arrays({"fees": np.array([0, 2, 0, 0])})
    with pytest.raises(CheckFailed, match="leave no slack"):
        check_entry(CORNERS, {"kind": "prices", "colours": [0, 2], "scale": 1, "nodes": [node]}, 1)


@pytest.mark.parametrize("inner", [None, {"kind": "least-weight", "inner": {"kind": "distance"}}])
def test_the_least_weight_takes_one_inner_proof(inner):
    with pytest.raises(CheckFailed, match="one inner proof"):
        check_entry(UNEQUAL, {"kind": "least-weight", "inner": inner}, 1)


def test_the_least_weight_rounds_to_the_permutations_parity():
    entry = {"kind": "least-weight", "inner": {"kind": "distance"}}
    check_entry(UNEQUAL, entry, 7)  # 3 swaps, since 2 have the wrong parity; and 2 heavy steps
    with pytest.raises(CheckFailed, match="leaves room"):
        check_entry(UNEQUAL, entry, 8)


def test_the_complete_graph_has_no_formula_for_two_repeated_colours():
    with pytest.raises(CheckFailed, match="no formula"):
        check_entry(Puzzle(SQUARE, (0, 1, 0, 1), (1, 0, 1, 0), (1, 1)), {"kind": "supergraph"}, 1)


def test_a_long_path_is_past_the_limit_on_moves(monkeypatch):
    monkeypatch.setattr(walk_graph, "MOST_MOVES", 2)
    costs = ReducedCosts(priced(CORNERS, fees=[0, 2, 0, 0]), 6)
    with pytest.raises(TooLarge, match="a mover has over"):
        costs.moves_of(0)


def test_a_swap_that_the_network_has_lost_is_not_in_the_walk_model():
    whole = whole_network(Movers(CORNERS, [0, 2]))
    lost = whole.keeping(np.ones(len(whole), bool), [np.zeros((2, 0), np.int64)])
    bound = PriceBound(lost, no_prices(lost)._replace(rebates=1 * ~lost.is_last), 1)
    swaps = walks.MoverWalks(ReducedCosts(bound, 4)).swaps[0, 1]
    assert all(min(a.step, b.step) < 0 for _, a, b in swaps)


def test_prices_refute_only_a_budget_below_their_total():
    node = packed_arrays({"fees": np.array([0, 2, 0, 0])})
    entry = {"kind": "prices", "colours": [0, 2], "scale": 1, "nodes": [node]}
    check_entry(CORNERS, entry, 5)
    with pytest.raises(CheckFailed, match="leave room"):
        check_entry(CORNERS, entry, 6)
    past = {"split": [len(whole_network(Movers(CORNERS, [0, 2])))]}
    with pytest.raises(CheckFailed, match="does not have"):
        check_entry(CORNERS, entry | {"nodes": [past, node, node]}, 5)


def test_terms_that_fill_the_slack_exactly_are_no_cover():
    terms = [((cnf := Clauses()).new(), 3), (cnf.new(), 4)]
    RoundedSum(cnf, terms, 6).exclude([0, 1])
    with pytest.raises(ValueError, match="within the slack"):
        RoundedSum(cnf, terms, 7).exclude([0, 1])


@pytest.mark.parametrize("first", [(0, 0), (0, 4), (7, 1), (1, 2)])
def test_a_circle_has_only_real_steps_and_a_movers_own_in_order(first):
    order = StepOrder()
    order.cnf, order.horizon = Clauses(), {0: 3, 1: 3, 2: 3}
    order.exclude([(0, 1), (1, 1), (2, 1)])
    with pytest.raises(ValueError, match="a circle is"):
        order.exclude([first, (1, 1), (2, 1)])


@pytest.mark.parametrize(("puzzle", "is_once"), [(CORNERS, True), (UNEQUAL, False)])
def test_only_movers_of_one_weight_are_held_to_one_swap(puzzle, is_once):
    costs = ReducedCosts(priced(puzzle), 14)
    assert ((0, 1) in walks.MoverWalks(costs).ever) == is_once
    names = {name for arc in range(8) for name, _ in costs.passing(0, arc)}
    assert names == {1} if is_once else len(names) > 1


@pytest.mark.parametrize(("budget", "has_detours"), [(6, True), (5, False)])
def test_a_detour_may_take_all_of_the_slack(budget, has_detours):
    line = Puzzle(SQUARE[:2], (1, 0, 0), (0, 1, 0), (1, 1))
    costs = ReducedCosts(counting_bound(whole_network(Movers(line, [1])), 1), budget)
    detours = [move for move in costs.moves_of(0) if move.step == walk_graph.DETOUR]
    assert ({move.arc for move in detours} >= {2, 3}) == has_detours


def test_a_detour_may_spend_all_of_the_slack_on_its_way_out():
    assert walk_graph._least_costs(0, lambda vertex: [(vertex + 1, 2)], 4) == {0: 0, 1: 2, 2: 4}


def test_a_dearer_way_to_a_vertex_does_not_replace_the_cheapest():
    arcs = {0: [(1, 1), (2, 4)], 1: [(2, 1)], 2: []}
    assert walk_graph._least_costs(0, arcs.get, 9) == {0: 0, 1: 1, 2: 2}
