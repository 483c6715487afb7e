"""In a child process or on a cluster: find one window's cores."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from pysat.solvers import Solver

from tokenswap.models.backends.logged import new_lines, sat_solver
from tokenswap.models.cores import CoreSearch, Pace, Settled
from tokenswap.models.formulations.local_clock_window import WindowClock
from tokenswap.models.ledger import Step
from tokenswap.models.log_pieces import LogPacker, LogPiece
from tokenswap.models.messages import Found, Message, Standing
from tokenswap.models.model import IsTrue, TooLarge
from tokenswap.models.tuning import CORES
from tokenswap.models.windows.books import Books, WindowLedger
from tokenswap.problem.puzzle import Puzzle
from tokenswap.processes.child import Send


class Job(NamedTuple):
    puzzle: Puzzle
    cost: int
    vertices: list[int]
    slots: dict[int, int]
    page: Books
    conflicts: float
    solver: str
    is_logged: bool


class Paid(NamedTuple):
    """A window's steps so far, and the next piece of its log."""

    steps: list[Step]
    log: LogPiece | None
    refuted: int | None = None  # a budget within which the window has no solution at all


class Ended(NamedTuple):
    is_late: bool  # it may have more cores
    refusal: str | None = None


News = Paid | Ended | Found


class OutOfConflicts(Exception):
    pass


def standing_of(job: Job, send: Send[News]) -> Standing:
    def pass_on(message: Message) -> None:
        assert isinstance(message, Found)
        send(message)

    return Standing(job.puzzle, job.cost, 0, pass_on, wants_proof=job.is_logged)


def pay(job: Job, send: Send[News]) -> None:
    with sat_solver(job.solver, is_logged=job.is_logged) as solver:
        try:
            ending = _Paying(standing_of(job, send), solver, job, send).finish()
        except TooLarge as error:
            ending = Ended(is_late=False, refusal=str(error))
    send(ending)


class WindowSearch(CoreSearch):
    ledger: WindowLedger

    def __init__(self, standing: Standing, solver: Solver, job: Job, model: WindowClock) -> None:
        super().__init__(standing, solver, WindowLedger(model, job.page), job.slots)
        self._edge_of = [entry.edges.bit_length() for entry in job.page.entries]
        self._most_conflicts, self._selectors = job.conflicts, set[str]()
        self._is_whole = len(job.vertices) == job.puzzle.size
        if not self._is_whole:
            self._next_look = math.inf

    def _decide(self, accounts: list[int], facts: Sequence[int] = ()) -> bool:
        """A long search goes under one assumption that implies the others.

        Glucose would else judge a learnt clause by how many assumptions it spans.
        """
        if (is_solved := self._solve(accounts, CORES.before_selector)) is not None:
            return is_solved
        selector = self.ledger.variable()
        self._selectors.add(f"{-selector} 0")
        self.solver.append_formula([[-selector, -self._literal(at)] for at in accounts])
        is_solved = super()._decide([], [selector])
        self.solver.add_clause([-selector])
        return is_solved or super()._decide(accounts)  # what it has learnt gives the core

    def _pause(self) -> None:
        if self.conflicts() > self._most_conflicts:
            raise OutOfConflicts


class _Paying(WindowSearch):
    def __init__(self, standing: Standing, solver: Solver, job: Job, send: Send[News]) -> None:
        super().__init__(standing, solver, job, WindowClock(job.puzzle, job.vertices))
        self._send, self._packer, self._pace = send, LogPacker(), Pace(job.page.paid)

    def finish(self) -> Ended:
        ending, refuted = Ended(is_late=False), None
        try:
            while self.advance():
                pass
        except Settled:
            budget = self.standing.budget
            refuted = budget if self.ledger.paid <= budget else None
        except OutOfConflicts:
            ending = Ended(is_late=True)
        except TooLarge as error:
            ending = Ended(is_late=False, refusal=str(error))
        else:
            if self._is_whole:
                raise AssertionError("a solution without penalties costs more than was paid")
        self.report(refuted)
        return ending

    def _use(self, is_true: IsTrue) -> None:
        if self._is_whole:
            super()._use(is_true)

    def _pause(self) -> None:
        super()._pause()
        if self._is_whole and self._pace.is_due(self.ledger.paid):
            self.report()

    def report(self, refuted: int | None = None) -> None:
        piece, has_gained = None, self.ledger.paid > self._pace.reported
        if self.standing.wants_proof and (refuted is not None or has_gained):
            lines = [line for line in new_lines(self.solver) if line not in self._selectors]
            piece = self._packer.piece(lines)
        self._send(Paid(list(self.ledger.steps), piece, refuted))
        self._pace.note(self.ledger.paid)
