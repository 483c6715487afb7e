"""The Bellman-Ford algorithm with a queue, for walks that never turn straight back."""

from __future__ import annotations

from typing import Any

from tokenswap.checker.jit import helper, kernel

FAR = 1 << 60
MOST_VISITS = 200  # to one place; more are taken as the sign of a cycle of negative price
# The rows of `work`, which has a column for each place. It is reached most cheaply at the price
# BEST, from the place SOURCE, and from anywhere else at the price SECOND.
BEST, SECOND, SOURCE, VISITS, QUEUE, IS_QUEUED = range(ROWS := 6)


@helper
def _reach(work: Any, tail: int, head: int, price: int) -> bool:
    """Returns whether that is news."""
    if price < work[BEST, head]:
        if tail != work[SOURCE, head]:
            work[SECOND, head] = work[BEST, head]
        work[BEST, head], work[SOURCE, head] = price, tail
    elif price < work[SECOND, head]:
        work[SECOND, head] = price
    else:
        return False
    return True


@kernel
def cheapest_walks(heads: Any, order: Any, first: Any, prices: Any, least: Any, work: Any) -> None:
    """Lower `least` to the price of the cheapest walk that ends with each step.

    The steps that leave the place p are `order[first[p] : first[p + 1]]`. Walks begin where BEST is
    0. The results are of no use if some place has more than `MOST_VISITS`.
    """
    places, taken, queued = len(first) - 1, 0, 0
    for place in range(places):
        if work[BEST, place] == 0:
            work[QUEUE, queued], work[IS_QUEUED, place] = place, 1
            queued += 1
    while taken < queued:
        tail = work[QUEUE, taken % places]
        taken += 1
        work[IS_QUEUED, tail] = 0
        work[VISITS, tail] += 1 if work[BEST, tail] > -FAR // 8 else FAR // 8
        if work[VISITS, tail] > MOST_VISITS:
            work[IS_QUEUED, tail] = 1  # so that it never is again
            continue
        for at in range(first[tail], first[tail + 1]):
            step = order[at]
            head = heads[step]
            before = work[SECOND if head == work[SOURCE, tail] else BEST, tail]
            if before < FAR and before + prices[step] < least[step]:
                least[step] = before + prices[step]
                if _reach(work, tail, head, least[step]) and not work[IS_QUEUED, head]:
                    work[QUEUE, queued % places], work[IS_QUEUED, head] = head, 1
                    queued += 1
