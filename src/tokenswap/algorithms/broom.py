"""Token swapping on a broom (Section 7 of the paper): distinct tokens of equal weight.

As in the paper, places 0..k-1 are the star leaves, k is the centre and the path follows.
A token is named by its home. Algorithm A takes O(n + swaps), and its count O(n log n).
"""

from __future__ import annotations

from tokenswap.algorithms.path import larger_before
from tokenswap.problem.puzzle import Puzzle, Swaps


def is_broom(puzzle: Puzzle) -> bool:
    """Paths and stars count as brooms."""
    return _layout(puzzle) is not None


def _layout(puzzle: Puzzle) -> tuple[list[int], int] | None:
    """The vertices in the paper's order, and the number of star leaves."""
    degrees = puzzle.degrees
    if not puzzle.is_tree or sum(degree > 2 for degree in degrees) > 1:
        return None
    neighbours = puzzle.neighbours
    centre = degrees.index(max(degrees))
    if degrees[centre] <= 2:
        centre = neighbours[degrees.index(1)][0]
    order = [v for v in neighbours[centre] if degrees[v] == 1]
    leaves, onward = len(order), [v for v in neighbours[centre] if degrees[v] > 1]
    order.append(centre)
    while len(onward) == 1:
        order.append(onward[0])
        onward = [v for v in neighbours[order[-1]] if v != order[-2]]
    return None if onward else (order, leaves)


class Broom:
    """A broom being sorted."""

    def __init__(self, puzzle: Puzzle) -> None:
        layout = _layout(puzzle)
        assert layout is not None
        self.vertices, self.centre = layout
        home = {puzzle.target[vertex]: place for place, vertex in enumerate(self.vertices)}
        self.token = [home[puzzle.start[vertex]] for vertex in self.vertices]
        self.place = [0] * puzzle.size
        for place, token in enumerate(self.token):
            self.place[token] = place
        self.swaps: Swaps = []

    def swap(self, left: int) -> None:
        """Swap on the edge that leads rightwards from this place."""
        right = max(left + 1, self.centre)
        s, t = self.token[left], self.token[right]
        self.token[left], self.token[right], self.place[s], self.place[t] = t, s, right, left
        self.swaps.append((self.vertices[left], self.vertices[right]))

    def home_path_token(self, token: int) -> None:
        while self.place[token] != token:
            self.swap(self.place[token])

    def home_centre_tokens(self) -> None:
        while self.token[self.centre] < self.centre:
            self.swap(self.token[self.centre])

    def solve_star(self) -> None:
        self.home_centre_tokens()
        for leaf in range(self.centre):
            if self.token[leaf] != leaf:
                self.swap(leaf)
                self.home_centre_tokens()

    def chain_heads(self) -> dict[int, int]:
        """For each path token on a star leaf, the token off the leaves that starts its chain."""
        heads = {}
        for head in self.token[self.centre :]:
            token = head
            while token < self.centre:
                token = self.token[token]
            if token != head:
                heads[token] = head
        return heads

    def algorithm_a(self, *, use_chains: bool = True) -> int:
        """Sort, and return how often step 1(b) was performed."""
        centre, lucky = self.centre, 0
        head_of = self.chain_heads()  # kept up to date, so no chain is walked in vain
        end_of = {head: end for end, head in head_of.items()}
        for largest in range(len(self.token) - 1, centre - 1, -1):
            if self.place[largest] < centre:
                head, pushed = head_of.pop(largest), self.token[centre]
                if head == pushed and use_chains:
                    self.home_centre_tokens()
                    lucky += 1
                elif head != pushed:  # the centre's token, and its chain, extend this chain
                    end = end_of.pop(pushed, pushed)
                    head_of[end], end_of[head] = head, end
            self.home_path_token(largest)
        self.solve_star()
        return lucky


def broom_swaps(puzzle: Puzzle, *, use_chains: bool = True) -> Swaps:
    broom = Broom(puzzle)
    broom.algorithm_a(use_chains=use_chains)
    return broom.swaps


def broom_swap_count(puzzle: Puzzle) -> int:
    """The formula of Section 7.2: sum of min(d(p), r(p)), + S_U - L, + n_S + l_S.

    L needs a run of the algorithm, but only of its effect on the star, where the tokens
    from the path arrive in their order on the path.
    """
    broom = Broom(puzzle)
    token, place, centre = broom.token, broom.place, broom.centre
    larger = larger_before(token)
    count = 0
    for p in range(centre, len(token)):
        to_home = p - centre + 1
        smaller_to_right = larger[place[p]] + p - place[p]
        count += to_home if place[p] < centre else min(to_home, smaller_to_right)
    count += sum(place[s] != s for s in range(centre))  # S_U and n_S

    on_chain = set()
    for head in token[centre:]:
        while head < centre:
            on_chain.add(head)
            head = token[head]
    for leaf in range(centre):
        if token[leaf] != leaf and leaf not in on_chain:
            count += 1  # l_S
            while leaf not in on_chain:
                on_chain.add(leaf)
                leaf = token[leaf]
    return count - _lucky_swaps(broom)


def _lucky_swaps(broom: Broom) -> int:
    centre, lucky = broom.centre, 0
    head_of = broom.chain_heads()
    end_of = {head: end for end, head in head_of.items()}
    arrivals = iter(broom.token[centre:])
    for largest in range(len(broom.token) - 1, centre - 1, -1):
        if largest in head_of:
            head, pushed = head_of.pop(largest), next(t for t in arrivals if t < largest)
            if head == pushed:
                lucky += 1
            else:
                end = end_of.pop(pushed, pushed)
                head_of[end], end_of[head] = head, end
    return lucky


def broom_cost(puzzle: Puzzle) -> int:
    return 2 * puzzle.weights[0] * broom_swap_count(puzzle)
