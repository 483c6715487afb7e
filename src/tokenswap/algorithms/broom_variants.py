"""The two earlier broom algorithms, as Section 7.2 of the paper gives them. Cross-checks."""

from __future__ import annotations

from tokenswap.algorithms.broom import Broom
from tokenswap.problem.puzzle import Puzzle, Swaps


def kawahara_swaps(puzzle: Puzzle) -> Swaps:
    """Kawahara, Saitoh and Yoshinaka: always home a star token that is on the centre."""
    broom = Broom(puzzle)
    for largest in range(puzzle.size - 1, broom.centre - 1, -1):
        if broom.place[largest] != largest:
            broom.home_centre_tokens()
            broom.home_path_token(largest)
    broom.solve_star()
    return broom.swaps


def vaughan_swaps(puzzle: Puzzle) -> Swaps:
    """Vaughan: first get every path token off the star leaves, then solve star and path."""
    broom = Broom(puzzle)
    token, centre = broom.token, broom.centre
    while heads := broom.chain_heads():
        largest = max(heads)
        place = next(place for place in range(centre, puzzle.size) if token[place] < largest)
        for left in range(place - 1, centre - 1, -1):
            broom.swap(left)
        broom.swap(heads[largest])
        broom.home_centre_tokens()
    for largest in range(puzzle.size - 1, centre - 1, -1):
        broom.home_path_token(largest)
    broom.solve_star()
    return broom.swaps
