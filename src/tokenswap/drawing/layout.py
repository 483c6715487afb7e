"""Places for the vertices, so that distances on the page follow distances in the graph."""

from __future__ import annotations

import math

import numpy as np

from tokenswap.problem.puzzle import Puzzle
from tokenswap.runtime.arrays import Array

_ROUNDS = 120


def layout(puzzle: Puzzle) -> Array:
    """One (x, y) row a vertex, from (0, 0). Vertices are about 1 apart, or more."""
    parts = [(list(vertices), _connected(part)) for vertices, part in puzzle.components()]
    parts += [([v], np.zeros((1, 2))) for v, degree in enumerate(puzzle.degrees) if not degree]
    places, x, y, shelf = np.zeros((puzzle.size, 2)), 0.0, 0.0, 0.0
    for vertices, points in parts:
        width, height = points.max(axis=0)
        if x and x + width > max(8, 2 * math.sqrt(puzzle.size)):
            x, y, shelf = 0, y + shelf + 1.2, 0
        places[vertices] = points + np.array([x, y])
        x, shelf = x + width + 1.2, max(shelf, height)
    return places


def _connected(puzzle: Puzzle) -> Array:
    """Stress majorisation, from a drawing without crossings where the graph is a tree."""
    distance = np.array([puzzle.distances_from([v]) for v in range(puzzle.size)], float)
    points = _fanned(puzzle, distance) if puzzle.is_tree else _scaled(distance)
    weight = 1 / np.where(distance > 0, distance, np.inf) ** 2
    inverse = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight, hermitian=True)
    for _ in range(_ROUNDS):
        pull = weight * distance / np.maximum(_apart(points), 1e-9)
        points = inverse @ (pull.sum(axis=1)[:, None] * points - pull @ points)
    points = points @ np.linalg.eigh(points.T @ points)[1][:, ::-1]  # longest side across
    points /= max(_apart(points)[distance > 0].min(), 0.12)
    return np.array(points - points.min(axis=0))


def _apart(points: Array) -> Array:
    x, y = points.T
    return np.array(np.hypot(x[:, None] - x, y[:, None] - y))


def _scaled(distance: Array) -> Array:
    """Classical scaling, nudged so that symmetric vertices come apart."""
    centring = np.eye(len(distance)) - 1 / len(distance)
    values, vectors = np.linalg.eigh(-centring @ distance**2 @ centring / 2)
    nudge = np.random.default_rng(0).normal(0, 0.05, (len(distance), 2))
    return np.array(vectors[:, -2:] * np.sqrt(np.maximum(values[-2:], 0)) + nudge)


def _fanned(puzzle: Puzzle, distance: Array) -> Array:
    """Each subtree gets a wedge in proportion to its size."""
    root = int(distance.sum(axis=1).argmin())
    depth = distance[root]
    sizes = (depth[:, None] + distance == depth).sum(axis=1)
    points, wedges = np.zeros((puzzle.size, 2)), [(root, 0.0, 2 * math.pi)]
    for vertex, angle, wedge in wedges:
        for child in (v for v in puzzle.neighbours[vertex] if depth[v] > depth[vertex]):
            share = wedge * sizes[child] / (sizes[vertex] - 1)
            points[child] = points[vertex] + (
                math.cos(angle + share / 2),
                math.sin(angle + share / 2),
            )
            wedges.append((child, angle, share))
            angle += share
    return points
