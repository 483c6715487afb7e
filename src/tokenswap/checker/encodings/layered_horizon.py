"""How many swaps a cheapest schedule within the budget can need.

The lemma `horizon` proves each limit. They concern the cheapest schedule with the fewest swaps,
which is the one that the model has to contain.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from tokenswap.checker.bounds.heights import falls, heights
from tokenswap.problem.puzzle import Puzzle

_MOST_TOKENS_PAIRED = 30


def free_steps(puzzle: Puzzle, lengths: list[int]) -> list[int]:
    """The `walks` of colours that must go these `lengths`.

    Take the least cost off every edge. What a colour's transport then saves bounds its steps.
    """
    if puzzle.is_even:
        return lengths
    least = min(puzzle.costs)
    shorter = replace(puzzle, edge_costs=tuple(cost - least for cost in puzzle.costs))
    pairs = zip(lengths, falls(shorter, heights(shorter)), strict=True)
    return [-((rest - length) // least) for length, rest in pairs]


def most_swaps(puzzle: Puzzle, walks: list[int], slack: int) -> int:
    """Colour c takes `walks[c]` steps, and `slack` pays for all others."""
    if slack < 0 or puzzle.colours < 2:
        return 0
    weights, slack = puzzle.weights, slack // min(puzzle.edge_costs or (1,))
    by_weight = sorted(range(puzzle.colours), key=weights.__getitem__)

    def steps(colours: list[int]) -> int:
        return sum(walks[c] for c in colours) + (slack // weights[colours[0]] if colours else 0)

    if free := puzzle.weightless:  # two of those tokens swap at most once
        counts = [puzzle.counts[colour] for colour in by_weight[:free]]
        return (sum(counts) ** 2 - sum(n * n for n in counts)) // 2 + steps(by_weight[free:])
    # A swap is two steps. It is also either among the light colours, or a heavy one's step.
    limits = [steps(by_weight) // 2, steps(by_weight[1:])]
    if puzzle.size <= _MOST_TOKENS_PAIRED:
        for light, among in enumerate(_swaps_among_lightest(puzzle, by_weight, walks, slack), 1):
            limits.append(among + steps(by_weight[light:]))
    return min(limits)


def _swaps_among_lightest(
    puzzle: Puzzle, by_weight: list[int], walks: list[int], slack: int
) -> Iterator[int]:
    """Limits on the swaps within the lightest colour, the two lightest, and so on.

    Two tokens meet again only if the lighter has meanwhile done enough extra steps;
    otherwise they could skip both swaps and trade routes.
    """
    tokens = [colour for colour in by_weight for _ in range(puzzle.counts[colour])]
    meetings: list[dict[int, int]] = []  # of each token with the later ones
    most_steps = []
    for index, colour in enumerate(tokens):
        weight = puzzle.weights[colour]
        spacing = {
            later: _spacing(weight, puzzle.weights[tokens[later]], puzzle)
            for later in range(index + 1, len(tokens))
            if tokens[later] != colour
        }
        steps = (walks[colour] if puzzle.counts[colour] == 1 else puzzle.size) + slack // weight
        rate = sum(Fraction(1, gap) for gap in spacing.values() if gap)
        if rate < 1:
            firsts = len(spacing) + sum(earlier.get(index, 0) for earlier in meetings)
            steps = min(steps, (firsts - rate) // (1 - rate))
        most_steps.append(steps)
        meetings.append(
            {k: 1 + max(steps - 1, 0) // gap if gap else 1 for k, gap in spacing.items()}
        )
    light = 0
    for colour in by_weight:
        light += puzzle.counts[colour]
        yield sum(
            min(most_steps[token], sum(n for later, n in meetings[token].items() if later < light))
            for token in range(light)
        )


def _spacing(light: int, heavy: int, puzzle: Puzzle) -> int:
    """The least steps of the light token from one meeting to the next; 0 for never."""
    if heavy == light:
        return 0
    if not puzzle.is_even:  # one step over a dear edge may be reason enough
        return 2
    extra = 2 * (light + heavy) // (heavy - light) + 1
    return 1 + extra + (extra % 2 if puzzle.is_tree else 0)
