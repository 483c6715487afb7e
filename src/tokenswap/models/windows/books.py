"""The accounts that windows hand on to one another. models/windows.md says why they add up.

Frozen by proof version 6: the steps of a `windows` proof number a window's accounts in this way.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial, reduce
from operator import or_
from typing import NamedTuple

from tokenswap.models.clauses import TRUE
from tokenswap.models.formulations.local_clock import LocalClock, Penalty
from tokenswap.models.formulations.local_clock_window import WindowClock
from tokenswap.models.ledger import Account, BadStep, Ledger, Totalizer
from tokenswap.problem.puzzle import Puzzle


class Entry(NamedTuple):
    """An account, apart from any formula. It counts a penalty, or else rungs of earlier ones."""

    edges: int  # a bit for each that it depends on
    price: int
    penalty: Penalty | None = None
    rungs: tuple[tuple[int, int], ...] = ()  # accounts, and heights on them
    height: int = 1
    spent: int = 0


def as_bits(edges: Iterable[int]) -> int:
    return sum(1 << edge for edge in set(edges))


class Books(NamedTuple):
    """A schedule costs `paid`, plus what it is due on each entry. Penalties come first."""

    paid: int
    entries: Sequence[Entry]

    @classmethod
    def first(cls, puzzle: Puzzle) -> Books:
        whole = LocalClock(puzzle)
        return cls(whole.base, [Entry(1 << own.edge, own.price, own) for own in whole.penalties])

    def within(self, edges: int) -> list[int]:
        return [at for at, entry in enumerate(self.entries) if entry.edges | edges == edges]

    def page(self, numbers: list[int]) -> Books:
        """These entries, numbered from 0. Whatever they count must be among them."""
        places = {number: at for at, number in enumerate(numbers)}
        return Books(self.paid, [_renumbered(self.entries[at], places) for at in numbers])

    def with_page(self, numbers: list[int], page: Books) -> Books:
        """After a window has worked on `page(numbers)`. Its new entries come last."""
        entries = [*self.entries, *page.entries[len(numbers) :]]
        places = dict(enumerate([*numbers, *range(len(self.entries), len(entries))]))
        for at, entry in enumerate(page.entries):
            entries[places[at]] = _renumbered(entry, places)
        return Books(page.paid, entries)


def _renumbered(entry: Entry, places: dict[int, int]) -> Entry:
    if not entry.rungs:
        return entry
    return entry._replace(rungs=tuple((places[at], height) for at, height in entry.rungs))


class WindowLedger(Ledger):
    """A ledger that begins with a page of the books."""

    model: WindowClock

    def __init__(self, model: WindowClock, page: Books) -> None:
        self.model, self.cnf, self.paid = model, model.cnf, page.paid
        self.steps, self.all_due, self.accounts = [], TRUE, []
        self.penalties = [entry.penalty for entry in page.entries if entry.penalty]
        self._entries = list(page.entries)
        for entry in page.entries:
            if entry.penalty is None:
                literals = [self.accounts[at].rung(height) or TRUE for at, height in entry.rungs]
                account = Account(Totalizer(self.cnf, literals).at_least, entry.price)
            else:
                account = Account(partial(model.rung, entry.penalty), entry.price)
            account.height, account.spent = entry.height, entry.spent
            account.rung(entry.height)  # now, so that merely looking adds no variable
            self.accounts.append(account)

    def _require_edges(self, edges: set[int]) -> None:
        if not edges <= set(self.model.edges) or not (self.steps or edges == set(self.model.edges)):
            raise BadStep("the first step must give the window's edges their slots, and no others")

    def merge(self, *accounts: int) -> None:
        heights = [account.height for account in self.accounts]
        super().merge(*accounts)
        edges = reduce(or_, (self._entries[at].edges for at in accounts))
        rungs = tuple((at, heights[at]) for at in accounts)
        self._entries.append(Entry(edges, self.accounts[-1].price, rungs=rungs))

    def variable(self) -> int:
        """One for the solver's own use, on which no clause here says anything."""
        self.steps.append(["variable"])
        return self.cnf.new()

    def page(self) -> Books:
        """As it is now."""
        pairs = zip(self._entries, self.accounts, strict=True)
        return Books(self.paid, [own._replace(height=a.height, spent=a.spent) for own, a in pairs])
