"""Settings that trade time for the quality of a schedule."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class LayeringTuning:
    """Of annealing on layers. A pair is a range to draw from, or a first and a last heat."""

    slice: int = 3_000_000  # edges offered a change between looks at the limits
    first_sweeps: int = 4  # for each added layer; few give a first answer soon
    most_sweeps: int = 3000  # more give shallower schedules, and fewer tries
    growth: float = 1.6  # of the sweeps, from try to try
    steep_heats: tuple[float, float] = (6.0, 0.5)  # while all tokens are brought close
    flat_heats: tuple[float, float] = (0.35, 0.12)  # while they are brought home
    # While swaps are saved; hotter changes more, and seldom gets back.
    thrifty_heats: tuple[float, float] = (0.4, 0.12)
    # Of the steep pain; higher favours the furthest tokens.
    powers: tuple[float, float] = (2.0, 3.0)
    curves: tuple[float, float] = (0.02, 0.12)  # of the flat pain, likewise
    prices: tuple[float, float] = (0.0, 0.08)  # of a swap; higher saves swaps, and costs layers
    # Where the first layers end, between the bound and the best depth.
    first_shares: tuple[float, float] = (0.0, 0.7)
    thrifty_prices: tuple[float, float] = (0.1, 0.5)  # of a swap, while swaps are saved
    thrifty_sweeps: int = 400  # in one such try
    layers_per_addition: int = 60  # a deep schedule grows by several at once


LAYERING = LayeringTuning()
