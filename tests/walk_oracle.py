"""The price checker's shortest paths, against NetworkX's."""

import networkx as nx
import numpy as np
import pytest

from tokenswap.checker.prices.network import NegativeCycle
from tokenswap.checker.prices.paths_kernel import FAR


def assert_cheapest_walks_agree_with_networkx(network, random):
    """Of walks that never turn straight back. Some prices are negative."""
    steps = nx.DiGraph()
    prices = [random.randint(-2, 9) for _ in range(len(network))]
    for step, (tail, head) in enumerate(network.ends.T.tolist()):
        steps.add_weighted_edges_from([("start", step, prices[step])] * int(network.is_first[step]))
        onward = np.flatnonzero((network.ends[0] == head) & (network.ends[1] != tail)).tolist()
        steps.add_weighted_edges_from((step, other, prices[other]) for other in onward)
    try:
        least = nx.single_source_bellman_ford_path_length(steps, "start")
    except nx.NetworkXUnbounded:
        with pytest.raises(NegativeCycle):
            network.cheapest(np.array(prices), is_backwards=False)
    else:
        found = network.cheapest(np.array(prices), is_backwards=False).tolist()
        assert found == [least.get(step, FAR) for step in range(len(network))]
