"""What is worth knowing of a puzzle, to choose a route. All of it is quick to find."""

from __future__ import annotations

from dataclasses import dataclass, replace

from tokenswap.bounds.size import has_few_arrangements, light_limit, lp_size
from tokenswap.models.formulations.epoch_zone import Zone
from tokenswap.models.formulations.local_clock import is_in_reach
from tokenswap.models.formulations.local_clock_edges import cuts
from tokenswap.models.formulations.local_clock_slots import suits_windows
from tokenswap.problem.movers import moving_colours
from tokenswap.problem.puzzle import Puzzle
from tokenswap.solving.methods import METHODS, TINY, exact_formula
from tokenswap.solving.tuning import AUTO


@dataclass(frozen=True)
class Features:
    """With a `formula`, nothing after it is worked out."""

    size: int
    edges: int
    colours: int
    formula: str | None = None  # the polynomial algorithm that is exact here
    is_tree: bool = False
    leaves: int = 0
    is_uniform: bool = True
    is_even: bool = True
    movers: int | None = None  # the tokens of the displaced colours, if they are few
    has_free_swaps: bool = False  # between two colours of weight 0
    is_searchable: bool = False  # exhaustively, where no bound helps
    is_tiny: bool = False  # in arrangements
    lp_size: int = 0
    search_refusal: str | None = None
    light_limit: int | None = None  # the heaviest light weight, if a few tokens are far heavier
    heavy_steps: int = 0  # that those cannot avoid
    suits_clock: bool = False  # the local-clock model is likely to beat the search
    suits_windows: bool = False  # and can be taken in parts
    first_swaps: int = 0  # the length of the first schedule
    first_cost: int = 0  # or its depth, if that is the aim
    is_grid: bool = False  # worked out only for the depth
    is_routed: bool = False  # the router made that

    @property
    def is_coloured(self) -> bool:
        return AUTO.tokens_per_colour * self.colours <= self.size

    def __str__(self) -> str:
        shape = "a tree" if self.edges == self.size - 1 else f"a graph of {self.edges:,} edges"
        tokens = "distinct tokens" if self.colours == self.size else f"{self.colours:,} colours"
        return f"{shape} on {self.size:,} vertices, {tokens}" + ", unequal edges" * (
            not self.is_even
        )


def features_of(puzzle: Puzzle) -> Features:
    known = Features(puzzle.size, len(puzzle.edges), puzzle.colours, exact_formula(puzzle))
    if known.formula:
        return known
    refusal, moving = METHODS["search"].refusal(puzzle), moving_colours(puzzle)
    threshold = None if refusal else light_limit(puzzle, AUTO.far_heavier)
    return replace(
        known,
        is_tree=puzzle.is_tree,
        leaves=puzzle.degrees.count(1),
        is_uniform=puzzle.is_uniform,
        is_even=puzzle.is_even,
        movers=None if moving is None else sum(puzzle.counts[colour] for colour in moving),
        has_free_swaps=puzzle.weightless > 1,
        is_searchable=has_few_arrangements(puzzle, AUTO.most_arrangements)
        and METHODS["exhaustive"].refusal(puzzle) is None,
        is_tiny=has_few_arrangements(puzzle, TINY),
        lp_size=lp_size(puzzle),
        search_refusal=refusal,
        light_limit=threshold,
        heavy_steps=0 if threshold is None else Zone(puzzle, threshold, 0).epochs,
        suits_clock=puzzle.is_tree
        and is_in_reach(puzzle)
        and (known.is_coloured or puzzle.weightless > 1 or _is_calm(puzzle)),
        suits_windows=known.is_coloured and suits_windows(puzzle),
    )


def _is_calm(puzzle: Puzzle) -> bool:
    """Few tokens have far to go. On a shuffle of distinct tokens the search reaches further."""
    return sum(cut.forced for cut in cuts(puzzle)) <= puzzle.size
