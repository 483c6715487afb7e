"""One call of each of this engine's kernels, which compiles or loads it."""

from __future__ import annotations

from tokenswap.engines.annealing.warm_up import ANNEALING_KERNELS
from tokenswap.engines.common.first_schedule import TINY_STAR, tiny_run
from tokenswap.engines.common.sizes import can_branch
from tokenswap.runtime.compiling import Kernels, only_for


def _lp() -> None:
    from tokenswap.engines.potentials.cost_partition import tightened
    from tokenswap.engines.potentials.lp.pair_lp import PairLP
    from tokenswap.engines.potentials.lp.tuning import Round

    lp = PairLP(TINY_STAR)
    lp.order.begin()
    lp.follow([Round(1, 1)] * 2, lambda: False)
    tightened(TINY_STAR, lp.potential())


@only_for(can_branch)
def _tree_search() -> None:
    import numpy as np

    from tokenswap.engines.potentials.branch_and_bound.frontier import WHOLE_TREE
    from tokenswap.engines.potentials.branch_and_bound.tree import PairTree, certificate_for
    from tokenswap.engines.potentials.simple_potentials import distance_potential

    run, potential = tiny_run(), distance_potential(TINY_STAR)
    tree = PairTree(TINY_STAR, certificate_for(potential, potential.scale))
    tree.estimate(run.budget, 1, np.random.default_rng(0), lambda: False)
    tree.explore(run.budget, WHOLE_TREE, 100)


@only_for(lambda puzzle: not can_branch(puzzle))
def _bounded_search() -> None:
    from tokenswap.engines.potentials.bounded_search.turns import proving_search
    from tokenswap.engines.potentials.simple_potentials import distance_potential

    proving_search(tiny_run(), distance_potential(TINY_STAR)).widen(100)


def _all_optima() -> None:
    from tokenswap.engines.potentials.bounded_search.all_optima import traced
    from tokenswap.engines.potentials.bounded_search.search import BoundedSearch
    from tokenswap.engines.potentials.bounded_search.space import SearchSpace
    from tokenswap.engines.potentials.simple_potentials import distance_potential

    space = SearchSpace.in_every_order(TINY_STAR, distance_potential(TINY_STAR))
    (search := BoundedSearch(tiny_run(), space)).cover(6, 100)
    traced(search)


SEARCH_KERNELS: Kernels = (_lp, _tree_search, _bounded_search, *ANNEALING_KERNELS)
ALL_OPTIMA_KERNELS: Kernels = (_all_optima, *SEARCH_KERNELS)
