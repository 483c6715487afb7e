"""Check a proof of kind "cores": repeat its steps, then follow the refutation of their clauses."""

from __future__ import annotations

from typing import Any

from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.local_clock import LocalClock, is_in_reach
from tokenswap.models.formulations.local_clock_heavy import HeavyClock
from tokenswap.models.ledger import BadStep, Ledger
from tokenswap.models.model import TooLarge
from tokenswap.models.windows.books import WindowLedger
from tokenswap.problem.errors import quoted
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.crew import Crew
from tokenswap.proofs.fields import heavy_in, unpacked_log

# A few short steps could otherwise ask for counters that fill the memory.
FREE_CLAUSES, _CLAUSES_PER_NUMBER, _MOST_CLAUSES = 500_000, 50, 40_000_000
_MOST_RUNGS_AHEAD = 20


def check_cores(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    cnf = rebuilt(puzzle, entry, budget)
    require_refutation(cnf.count, cnf.take(), unpacked_log(entry), crew)


def rebuilt(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> Clauses:
    """Clauses that have a solution if a schedule is within the budget, whatever the steps."""
    require_modest_tree(puzzle)
    repeat(ledger := Ledger(_model(puzzle, entry, budget)), entry, budget, FREE_CLAUSES)
    return ledger.cnf


def require_modest_tree(puzzle: Puzzle) -> None:
    if not puzzle.is_tree or not is_in_reach(puzzle):
        raise CheckFailed("the local-clock model needs a tree, and one of moderate size")


def repeat(ledger: Ledger, entry: dict[str, Any], budget: int, room: int) -> int:
    """Take the entry's steps. Returns the room for the clauses of counters that is then left."""
    if not isinstance(steps := entry.get("steps"), list):
        raise CheckFailed("the proof's 'steps' is not a list")
    numbers = sum(len(step) for step in steps if isinstance(step, list))
    room += _CLAUSES_PER_NUMBER * numbers + len(str(entry.get("log")))
    for number, step in enumerate(steps, 1):
        try:
            before = len(ledger.cnf.fresh)
            _take(ledger, step, budget)
            room -= 0 if step[0] == "grow" else len(ledger.cnf.fresh) - before
            if room < 0 or len(ledger.cnf.fresh) > _MOST_CLAUSES:
                raise BadStep("it makes more clauses than a proof of this size may")
        except (BadStep, TooLarge, RecursionError) as error:
            raise CheckFailed(f"step {number} of the proof fails: {error}") from None
    return room


def _model(puzzle: Puzzle, entry: dict[str, Any], budget: int) -> LocalClock:
    if "heavy" not in entry:
        return LocalClock(puzzle)
    try:
        return HeavyClock(puzzle, *heavy_in(entry, puzzle, budget))
    except TooLarge as error:
        raise CheckFailed(str(error)) from None


def _take(ledger: Ledger, step: object, budget: int) -> None:
    if not isinstance(step, list) or not all(type(number) is int for number in step[1:]):
        raise BadStep("a step is a word and then integers")
    match step:
        case ["grow", *numbers]:
            ledger.grow(*numbers)
        case ["merge", *accounts]:
            ledger.merge(*accounts)
        case ["pay", account]:
            ledger.pay(account)
        case ["cap", account, height]:
            is_counter = len(ledger.penalties) <= account < len(ledger.accounts)
            if is_counter and height > ledger.accounts[account].height + _MOST_RUNGS_AHEAD:
                raise BadStep(f"rung {height} of account {account} is too far ahead")
            ledger.cap(budget, account, height)
        case ["variable"] if isinstance(ledger, WindowLedger):
            ledger.variable()
        case ["close"] if not isinstance(ledger, WindowLedger):
            ledger.close(budget)
        case _:
            raise BadStep(f"there is no step {quoted(step)}")
