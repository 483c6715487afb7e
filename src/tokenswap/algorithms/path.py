"""Weighted coloured token swapping on a path (Section 6.1 of the paper).

Tokens of one colour never pass each other, which fixes every destination. The swaps are
then exactly the inversions. The cost takes O(n log n), a schedule O(n + swaps).
"""

from __future__ import annotations

from array import array

from tokenswap.algorithms.odd_even import odd_even_swaps, shallowest_sort
from tokenswap.problem.puzzle import Puzzle, Swaps

_NUMPY_FROM = 2000  # below this, importing NumPy costs more than it saves
_QUICKLY_REPEATED = 20_000  # swaps and vertices


def is_path(puzzle: Puzzle) -> bool:
    return puzzle.is_tree and max(puzzle.degrees) <= 2


def _line(puzzle: Puzzle) -> list[int]:
    """The vertices in order."""
    both = array(
        "i", bytes(4 * puzzle.size)
    )  # the xor of the neighbours gives either from the other
    for u, v in puzzle.edges:
        both[u] ^= v
        both[v] ^= u
    line, previous, vertex = [], 0, puzzle.degrees.index(1)
    for _ in both:
        line.append(vertex)
        previous, vertex = vertex, both[vertex] ^ previous
    return line


def _goals(puzzle: Puzzle, line: list[int]) -> list[int]:
    """The place along the line that each token goes to: the i-th of a colour to its i-th home."""
    if puzzle.size < _NUMPY_FROM:
        tokens, homes = (
            sorted(range(puzzle.size), key=[end[vertex] for vertex in line].__getitem__)
            for end in (puzzle.start, puzzle.target)
        )
        return [home for _, home in sorted(zip(tokens, homes, strict=True))]

    import numpy as np

    order, goals = np.array(line), np.empty(puzzle.size, int)
    start, target = (np.array(end)[order] for end in (puzzle.start, puzzle.target))
    goals[np.argsort(start, kind="stable")] = np.argsort(target, kind="stable")
    return list(goals.tolist())


def path_swaps(puzzle: Puzzle) -> Swaps:
    """Shallow too, but a long schedule is made only once."""
    swaps = odd_even_swaps(line := _line(puzzle), _goals(puzzle, line))
    return shallowest_path_swaps(puzzle) if len(swaps) + len(line) <= _QUICKLY_REPEATED else swaps


def shallowest_path_swaps(puzzle: Puzzle) -> Swaps:
    return shallowest_sort(line := _line(puzzle), _goals(puzzle, line))


def path_cost(puzzle: Puzzle) -> int:
    """Each token pays its weight once for every token that it is inverted with."""
    goals = _goals(puzzle, line := _line(puzzle))
    weight = [puzzle.weights[colour] for colour in puzzle.start]
    return sum(
        weight[vertex] * (2 * before + goal - place)
        for place, (vertex, goal, before) in enumerate(
            zip(line, goals, larger_before(goals), strict=True)
        )
    )


def larger_before(permutation: list[int]) -> list[int]:
    """For each entry, the number of larger entries to its left, in O(n log n)."""
    size = len(permutation)
    if size < _NUMPY_FROM:
        counts, seen = [], 0
        for value in permutation:
            counts.append((seen >> value).bit_count())
            seen |= 1 << value
        return counts

    import numpy as np

    # Radix partition from the top bit: a 0 is passed by the 1s before it in its group.
    values, larger = np.array(permutation, np.int32), np.zeros(size, np.int32)
    places = np.arange(size, dtype=np.int32)
    for bit in reversed(range(size.bit_length())):
        ones = (values >> bit) & 1
        group = values >> (bit + 1) << (bit + 1)
        ones_before = np.cumsum(ones, dtype=np.int32) - ones - (group >> 1)
        larger += (1 - ones) * ones_before
        moved = np.where(ones, group + (1 << bit) + ones_before, places - ones_before)
        values[moved], larger[moved] = values.copy(), larger.copy()
    return list(larger[permutation].tolist())
