"""A limit on a weighted sum of literals: rounded down as clauses, and made exact by covers."""

from __future__ import annotations

from collections.abc import Sequence

from tokenswap.checker.encodings.clauses import FALSE, Clauses

LEVELS = 16  # the limit is cut into so many parts
_AT_LEAST = "the terms {} to {} add up to at least {} parts of the slack"


class RoundedSum:
    """The terms are literals with their weights, and the true ones weigh `most` at most."""

    def __init__(self, cnf: Clauses, terms: Sequence[tuple[int, int]], most: int) -> None:
        self._cnf, self.terms, self.most = cnf, terms, most
        parts = ((literal, LEVELS * weight // (most + 1)) for literal, weight in terms)
        self._rounded = []
        for literal, level in parts:
            if level >= LEVELS:
                cnf.add(-literal)
            elif level:
                self._rounded.append({level: literal})
        if self._rounded:
            self._add_up(0, len(self._rounded))

    def _add_up(self, low: int, high: int) -> dict[int, int]:
        """A generalised totalizer. The literal of the true sum follows from those of its halves."""
        if high - low == 1:
            return self._rounded[low]
        middle, sums, clauses = (low + high) // 2, dict[int, int](), []
        left, right = self._add_up(low, middle), self._add_up(middle, high)
        for a, first in [(0, 0), *left.items()]:
            for b, second in [(0, 0), *right.items()][not a :]:
                if a + b < LEVELS and a + b not in sums:
                    sums[a + b] = self._cnf.new(_AT_LEAST, low, high - 1, a + b)
                clauses.append([*filter(None, (-first, -second)), sums.get(a + b, FALSE)])
        self._cnf.extend(clauses)
        return sums

    def exclude(self, cover: Sequence[int]) -> None:
        """These terms weigh too much together, so one of them is false."""
        chosen = set(cover)
        if not chosen <= set(range(len(self.terms))):
            raise ValueError("a cover names a term that the model does not have")
        if sum(self.terms[at][1] for at in chosen) <= self.most:
            raise ValueError("a cover's terms are within the slack")
        self._cnf.add(*(-self.terms[at][0] for at in cover))
