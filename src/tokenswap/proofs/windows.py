"""Check a proof of kind "windows": each pays for its cores in turn, on the same books."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from tokenswap.models.clauses import Clauses
from tokenswap.models.formulations.local_clock_window import WindowClock
from tokenswap.models.windows.books import Books, WindowLedger, as_bits
from tokenswap.problem.puzzle import Puzzle
from tokenswap.problem.replay import CheckFailed
from tokenswap.proofs.clausal import require_refutation
from tokenswap.proofs.cores import FREE_CLAUSES, repeat, require_modest_tree
from tokenswap.proofs.crew import Crew
from tokenswap.proofs.fields import integers, unpacked_log

_FREE_SLOTS = 200


def check_windows(puzzle: Puzzle, entry: dict[str, Any], budget: int, crew: Crew) -> None:
    for number, (cnf, log) in enumerate(refutations(puzzle, entry, budget), 1):
        place = f"window {number} of {len(entry['windows'])}"
        try:
            require_refutation(cnf.count, cnf.take(), log, Crew(crew.workers))
        except CheckFailed as failure:
            raise CheckFailed(f"{place}: {failure}") from None
        crew.report(place)


def refutations(
    puzzle: Puzzle, entry: dict[str, Any], budget: int
) -> Iterator[tuple[Clauses, str]]:
    """CNFs and their logs. If none has a solution, no schedule is within the budget."""
    require_modest_tree(puzzle)
    windows = entry.get("windows")
    if not isinstance(windows, list) or not all(isinstance(own, dict) for own in windows):
        raise CheckFailed("the proof's 'windows' is not a list of objects")
    books, room = Books.first(puzzle), FREE_CLAUSES
    for window in windows:
        model = WindowClock(puzzle, _vertices(puzzle, window))
        numbers = books.within(as_bits(model.edges))
        ledger = WindowLedger(model, books.page(numbers))
        _require_modest_growth(window)
        room = repeat(ledger, window, budget, room)
        if not window.get("is_last"):  # its log shows that all it has paid is due
            ledger.cnf.add(-ledger.all_due)
        yield ledger.cnf, unpacked_log(window)
        if window.get("is_last"):  # its log shows that nothing is within the budget
            return
        books = books.with_page(numbers, ledger.page())
    if books.paid <= budget:
        raise CheckFailed("the cores leave room for a cheaper schedule")


def _require_modest_growth(window: dict[str, Any]) -> None:
    """An edge's clauses grow as the square of its slots, and a short proof could ask for many."""
    steps = window.get("steps")
    for step in steps if isinstance(steps, list) else ():
        if isinstance(step, list) and step[:1] == ["grow"]:
            most = _FREE_SLOTS + len(str(window)) // 2
            if any(type(slots) is int and slots > most for slots in step[2::2]):
                raise CheckFailed("a window has more slots than a proof of this size may ask for")


def _vertices(puzzle: Puzzle, window: dict[str, Any]) -> list[int]:
    if not isinstance(given := window.get("vertices"), list) or not given:
        raise CheckFailed("a window has no list of 'vertices'")
    vertices: list[int] = integers(window, "vertices", (len(given),)).tolist()
    if not set(vertices) <= set(range(puzzle.size)):
        raise CheckFailed("a window has a vertex that the tree lacks")
    return vertices
