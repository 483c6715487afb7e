"""The loop of `steiner`. The solver compiles it, and the checker runs it as plain Python."""

from __future__ import annotations

from typing import Any


def spread(first: Any, ends: Any, costs: Any, order: Any, queue: Any, price: int) -> None:
    """Lower each cost to a neighbour's and the price. `order` lists the vertices by rising cost."""
    taken = head = tail = 0
    while taken < len(order):  # a vertex that was lowered leaves the queue before it is taken
        if head < tail and costs[queue[head]] <= costs[order[taken]]:
            u, head = queue[head], head + 1
        else:
            u, taken = order[taken], taken + 1
        for at in range(first[u], first[u + 1]):
            if costs[ends[at]] > costs[u] + price:
                costs[ends[at]], queue[tail], tail = costs[u] + price, ends[at], tail + 1
