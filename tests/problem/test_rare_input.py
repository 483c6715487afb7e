"""Input that is odd, or wrong in an odd way."""

import gc
import os
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import tokenswap
from tokenswap import InputError, Instance
from tokenswap.problem import build, options
from tokenswap.problem.errors import quoted
from tokenswap.problem.names import keys_of

SWAP = {"edges": [[0, 1], [1, 2]], "start": [1, 0, 2]}
PARTIAL = {"edges": SWAP["edges"], "start": ["a", "b", "c"], "target": [None, None, "a"]}


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (SWAP | {"name": 3}, "name: expected text"),
        (SWAP | {"edges": "0-1"}, "edges: expected a list"),
        (SWAP | {"weights": [1, 2, 3]}, "weights: expected an object"),
        (SWAP | {"weights": {0: 1, "0": 1}}, "weights: duplicate key '0'"),
        (SWAP | {"vertices": [0, 1], "start": {0: 1, 1: 0}}, "unknown vertex 2, not in 'vertices'"),
        (PARTIAL | {"weights": {"a": 1, "b": 2, "c": 3}}, "need one weight"),
        (PARTIAL | {"start": ["a", "b", None], "weights": {"a": 1, "b": 2}}, "the blank colour"),
    ],
)
def test_the_error_names_the_cause(data, words):
    with pytest.raises(InputError, match=words):
        Instance.from_dict(data)


def test_tokens_without_a_home_share_the_one_weight_given():
    assert tokenswap.solve(Instance.from_dict(PARTIAL | {"weights": {"a": 1, "c": 5}})).cost == 12


@pytest.mark.parametrize(
    ("limit", "words"), [("MOST_EDGES", "2 entries are more"), ("MOST_VERTICES", "limit of 1 vert")]
)
def test_size_limits(limit, words, monkeypatch):
    monkeypatch.setattr(build, limit, 1)
    with pytest.raises(InputError, match=words):
        Instance.from_dict(SWAP)


def test_arrays_serve_as_lists_and_the_collector_is_left_as_it_was():
    gc.disable()
    try:
        instance = Instance.from_dict({key: np.array(value) for key, value in SWAP.items()})
        assert not gc.isenabled()
    finally:
        gc.enable()
    assert instance.to_dict() == Instance.from_dict(SWAP).to_dict()


def test_other_objects_do_not_pass_for_graphs_or_instances():
    with pytest.raises(InputError, match="expected a NetworkX graph, found list"):
        Instance.from_networkx(SWAP["edges"], SWAP["start"])
    with pytest.raises(InputError, match="Instance"):
        tokenswap.solve(SWAP)


def test_a_leading_zero_makes_another_name():
    assert keys_of(["1", "01"], str) == [1, "01"]


def test_a_huge_value_is_not_printed():
    assert quoted(10**5000) == "a huge int"


@pytest.mark.parametrize("seconds", [Fraction(10**400), Decimal("sNaN")])
def test_a_time_limit_that_no_float_holds_is_refused(seconds):
    with pytest.raises(InputError, match="time_limit"):
        options.checked_seconds(seconds)


def test_a_memory_limit_is_no_truth_value():
    with pytest.raises(InputError, match="memory_limit"):
        options.checked_bytes(True)


def test_cores_are_counted_where_there_is_no_affinity(monkeypatch):
    monkeypatch.delattr(os, "sched_getaffinity")
    assert options.available_cores() == os.cpu_count()


def test_a_cost_alone_has_no_depth():
    assert "depth" not in tokenswap.solve(Instance.from_dict(SWAP), cost_only=True).to_dict()
