"""Settings that trade time for the quality of a schedule."""

from __future__ import annotations

from dataclasses import dataclass

# Of the lightest positive weight, in place of 0, or free swaps would pile up.
NEXT_TO_NOTHING = 0.01


@dataclass(frozen=True)
class LayeringTuning:
    """Of annealing on layers. A pair is a range to draw from, or a first and a last heat."""

    slice: int = 3_000_000  # edges offered a change between looks at the limits
    sweeps_share: float = 0.013  # for each added layer, of the sweeps that trades then get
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


@dataclass(frozen=True)
class TradingTuning:
    """Of annealing by trades. *Heat* is the chance of adding two swaps of mean cost."""

    heat_per_move: float = 3e-6  # first heat, for each move a swap; hotter needs more to recover
    least_heat: float = 2e-5  # first heat, however few the moves
    most_heat: float = 0.02  # above this a schedule has forgotten its past
    last_heat: float = 2e-4  # lower wastes moves on a frozen schedule
    least_cooling: float = 8.0  # from the first heat to the last
    pruning_below: int = 5000  # moves a swap; with fewer, each trade looks for swaps to delete
    pruning_heat: float = 10.0  # times hotter then, since added swaps go so much sooner
    crowding: float = 3.0  # heat falls by the mean degree to this power, as meetings multiply
    uneven_heat: float = 6.0  # times hotter where swaps differ in cost, since fewer are offered
    uneven_ups: float = 0.05  # the share that are; each offer walks two routes
    alike: float = 0.1  # times the root of the heat: the chance of a swap within a colour
    quench_share: float = 0.02  # of a cooling, at its end, without heat
    reach: int = 32  # swaps along a route; shorter moves are quicker, and mix less
    growth: float = 8.0  # from one cooling to the next; less gives earlier schedules, and worse
    growth_in_pauses: float = 1.5  # the same, beside a search, whose end nobody knows
    spare_seconds: float = 0.2  # of a cooling on an idle worker, which may be needed at any time
    fewest_moves: int = 300  # a swap, in a cooling that is not the last
    most_moves: int = 300_000  # a swap, in one cooling; more gain less than a fresh one
    shared_below: int = 150  # moves a swap; with fewer, workers share one schedule
    rounds: int = 16  # in a cooling; after each, workers take new stretches, or follow the best
    round_moves: int = 8  # a swap, at least, so that cutting and listing cost little
    round_seconds: float = 0.01  # at least, so that starting the threads costs little
    slice_seconds: float = 0.006  # between looks at the limits and the temperature
    turn_share: float = 0.25  # of the time, on a graph with long cycles, for turns
    turn_moves: int = 100  # for each stay near a turn, to mend it
    turn_detour: int = 1  # twice this many more steps, at most, for a turn's two tokens


TRADING = TradingTuning()


@dataclass(frozen=True)
class ShiftingTuning:
    """Of trades within layers. A pair is a range to draw from."""

    slice: int = 100_000  # edges of the lattice, between looks at the limits
    draws: int = 4099  # random numbers, which are used again and again
    draws_in_python: int = 211
    reach: int = 24  # layers between two meetings; more find more, and each move takes longer
    turning_sweeps: int = 16  # before time is turned round, which packs the swaps at the other end
    peaks: tuple[float, float] = (2.0, 4.0)  # the charge on a swap in the last layer, in heats
    falls: tuple[float, float] = (0.65, 0.85)  # of that charge, for each layer before it
    squeezing_heat: float = 3.0  # at most, in usual swaps over the edges a vertex
    most_growth: float = 1.3  # of the swaps, before that heat falls; more jams the layers
    warming: float = 1.1  # of the heat, at each turn
    first_heats: tuple[float, float] = (0.25, 0.5)  # of a cooling, in usual swaps
    last_heat: float = 0.15  # lower wastes sweeps on a frozen schedule
    stages: int = 30  # of a cooling
    first_sweeps: int = 300  # of a cooling, or in vain; few give a first answer soon
    growth: float = 1.4  # of those, from one turn to the next
    most_sweeps: int = 30_000  # more gain less than a fresh start
    most_cells: int = 3_000_000  # layers x edges
    most_cells_in_python: int = 3000


SHIFTING = ShiftingTuning()
