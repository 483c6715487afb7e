"""The form of this engine's part of a checkpoint. Kernels check no index, so this does."""

from __future__ import annotations

import math
from typing import Any

from tokenswap.checker.automorphisms import MOST_AUTOMORPHISMS, renaming
from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.checkpoint_fields import (
    LARGEST_SHARE,
    Checks,
    require,
    require_array,
    require_whole,
)
from tokenswap.runtime.run import State


def _lp(puzzle: Puzzle, state: State) -> None:
    colours, arcs, width = puzzle.colours, len(puzzle.arcs), state["phi"].shape[-1]
    pairs = math.comb(colours, 2) + sum(count > 1 for count in puzzle.counts)
    require(puzzle.size <= width and 1e-6 < state["balance"] < 1e6)
    require_whole(state["iterations"])
    for name, shape in {
        "passing": (pairs, 2, arcs, width), "moving": (colours, arcs), "swapping": (pairs, arcs),
        "alpha": (colours, colours, arcs), "beta": (colours, arcs, width), "toll": (colours, arcs),
        "phi": (pairs, width, width),
    }.items():  # fmt: skip
        require_array(state[name], "f", *shape)
    if "closed" in state:
        split, phi, passing = state["closed"]
        require_array(split, "i", None, within=(0, pairs))
        require(len(set(split.tolist())) == len(split) and (puzzle.is_plain or not len(split)))
        require_array(phi, "f", len(split), width, width)
        require_array(passing, "f", len(split), 2, arcs, width)
    if state.get("cuts", []) != []:
        triples, weights, ties = state["cuts"]
        require_array(ties, "f", 2, ties.shape[2], None)
        require_array(triples, "i", None, 3, within=(0, ties.shape[2]))
        require_array(weights, "f", len(triples))


def _training(puzzle: Puzzle, state: State) -> None:
    _lp(puzzle, state["lp"])
    require_whole(state["turns"])
    require(state["turns"] < 10**6 and type(state["draws"]) is type(state["closed"]) is list)
    for draw in state["draws"]:
        require_array(draw, "u", None, puzzle.size)
        (ordered := draw.copy()).sort(axis=1)
        require(len(draw) and (ordered == sorted(puzzle.start)).all())
    require(len(state["closed"]) in (0, len(state["draws"])))
    for closed, draw in zip(state["closed"], state["draws"], strict=False):
        if closed.ndim == 2:
            require_array(closed, "u", len(draw), (math.comb(puzzle.size, 2) + 7) // 8)
        else:
            require_array(closed, "f", puzzle.size**2)


def _attempt(puzzle: Puzzle, state: State) -> None:
    require_whole(state["budget"])
    require(puzzle.is_plain and state["budget"] < 1 << 30)
    if "pieces" not in state:
        _search(puzzle, state)
        return
    require(type(state["pieces"]) is type(state["untrained"]) is list)
    require(type(state["backwards"]) is bool and (state["pieces"] or state["untrained"]))
    for piece in state["pieces"]:
        _search(puzzle, piece)
        require(piece["shares"]["backwards"] is state["backwards"])
    for subtree in state["untrained"]:
        require_whole(subtree["most"])
        require(0 < subtree["most"] < 1 << 20 and subtree["nodes"] >= 0)
    for own in (*state["pieces"], *state["untrained"]):
        _parts(puzzle, own["cubes"])
        require(own["cubes"] and not any(cube[:, 2].any() for cube in own["cubes"]))


def _search(puzzle: Puzzle, state: State) -> None:
    size, arcs, shares = puzzle.size, len(puzzle.arcs), state["shares"]
    require_whole(state["nodes"], shares["scale"])
    require(0 < shares["scale"] < 1 << 30 and state["expected"] >= 0)
    require(type(shares["backwards"]) is bool)
    for name in ("alpha", "beta"):
        require_array(shares[name], "i", size, arcs, size)
    if (cuts := shares.get("cuts")) is not None:
        require(puzzle.is_tree)
        require_array(cuts, "i", None, 7, within=(0, LARGEST_SHARE))
        require((cuts[:, 0:6:2] < size).all() and (cuts[:, 1:6:2] < arcs).all())
    facing = puzzle.reversed() if shares["backwards"] else puzzle
    for image in shares.get("automorphisms") or []:
        require_whole(*image)
        require(renaming(facing, image) and len(shares["automorphisms"]) <= MOST_AUTOMORPHISMS)
    _parts(puzzle, state["parts"])


def _parts(puzzle: Puzzle, parts: list[Any]) -> None:
    require(type(parts) is list)
    for part in parts:
        require_array(part, "i", None, 3, within=(0, max(2, len(puzzle.edges))))
        require(len(part) <= math.comb(puzzle.size, 2) and (part[:, 1:] < 2).all())
        require((part[:, 0] < len(puzzle.edges)).all())


CHECKS: Checks = {
    "first lp": _lp,
    "training 0": _training,
    "training 1": _training,
    "attempt": _attempt,
}
