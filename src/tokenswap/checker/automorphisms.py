"""A proof's automorphisms, each tested here; see the lemma `automorphisms`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from tokenswap.checker.automorphism_arrays import Automorphisms
from tokenswap.checker.fields import rows_in
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed

MOST_AUTOMORPHISMS = 64  # a search looks at each of them in every node


def renaming(puzzle: Puzzle, image: Sequence[int]) -> list[int] | None:
    """The colours' images, if this map of the vertices keeps the edges, target and prices."""
    if sorted(image) != list(range(puzzle.size)):
        return None
    edges = set(puzzle.arcs)
    for u, v in puzzle.edges:
        moved = image[u], image[v]
        if moved not in edges or puzzle.cost_of(*moved) != puzzle.cost_of(u, v):
            return None
    pairs = sorted({(puzzle.target[v], puzzle.target[image[v]]) for v in range(puzzle.size)})
    is_function = [c for c, _ in pairs] == list(range(puzzle.colours))  # and so a permutation
    if not is_function or any(puzzle.weights[c] != puzzle.weights[d] for c, d in pairs):
        return None
    return [d for _, d in pairs]


def keeps_start(puzzle: Puzzle, image: Sequence[int]) -> bool:
    colour, start = renaming(puzzle, image), puzzle.start
    return colour is not None and all(start[v] == colour[start[u]] for u, v in enumerate(image))


def _images_in(puzzle: Puzzle, entry: dict[str, Any]) -> list[list[int]]:
    images = rows_in(entry, "automorphisms", puzzle.size) if "automorphisms" in entry else []
    if len(images) > MOST_AUTOMORPHISMS:
        raise CheckFailed(f"a proof may use at most {MOST_AUTOMORPHISMS} automorphisms")
    return images


def start_automorphisms_in(puzzle: Puzzle, entry: dict[str, Any]) -> list[list[int]]:
    images = _images_in(puzzle, entry)
    if not all(keeps_start(puzzle, image) for image in images):
        raise CheckFailed("the proof needs automorphisms which keep the start")
    return images


def checked_automorphisms(puzzle: Puzzle, images: Sequence[Sequence[int]] | None) -> Automorphisms:
    images = images or []
    colours = [renaming(puzzle, image) for image in images]
    if None in colours:
        raise CheckFailed(f"automorphism {colours.index(None) + 1} does not keep the instance")
    vertex = np.array(images, np.int64).reshape(-1, puzzle.size)
    edges = [
        [(e, u, v, g[u], g[v]) for e, (u, v) in enumerate(puzzle.edges) if {g[u], g[v]} != {u, v}]
        for g in images
    ]
    return Automorphisms(
        vertex,
        np.array(colours, np.int64).reshape(-1, puzzle.colours),
        np.argsort(vertex == range(puzzle.size), axis=1, kind="stable"),
        np.cumsum([0, *map(len, edges)]),
        np.array([row for own in edges for row in own], np.int64).reshape(-1, 5),
    )


def automorphisms_in(puzzle: Puzzle, entry: dict[str, Any]) -> Automorphisms:
    return checked_automorphisms(puzzle, _images_in(puzzle, entry))
