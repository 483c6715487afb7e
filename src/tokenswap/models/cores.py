"""Core-guided MaxSAT on the local-clock or the capped model, as models/local-clock.md describes.

A *core* is a set of penalties that no solution avoids all at once. Each one raises the bound.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from random import Random

from pysat.solvers import Solver

from tokenswap.models.backends.logged import new_lines, sat_solver
from tokenswap.models.clauses import FALSE, TRUE
from tokenswap.models.formulations.capped import CappedModel
from tokenswap.models.formulations.local_clock_slots import clock_for, first_slots, more_slots
from tokenswap.models.ledger import Ledger, Step
from tokenswap.models.log_pieces import LogPacker
from tokenswap.models.messages import Standing
from tokenswap.models.model import IsTrue
from tokenswap.models.tuning import CORES
from tokenswap.runtime.evidence import CappedEvidence, CoresEvidence, packed_log


class Settled(Exception):
    """No schedule is within the budget."""


def solve_by_cores(standing: Standing, solver_name: str, depth: int | None = None) -> None:
    """Until the standing cost is proved to be the least, or the least within so many layers."""
    with sat_solver(solver_name, is_logged=standing.wants_proof) as solver:
        search = _WholeSearch(standing, solver, depth)
        try:
            while search.advance():
                pass
        except Settled:
            search.report(standing.cost)
        else:
            raise AssertionError("a solution without penalties costs more than was paid")


class Pace:
    """Of the reports of a rising bound."""

    def __init__(self, reported: int) -> None:
        self.reported, self._next = reported, 0.0

    def is_due(self, bound: int) -> bool:
        return bound > self.reported and time.monotonic() > self._next

    def note(self, bound: int) -> None:
        self.reported, self._next = bound, time.monotonic() + CORES.report_seconds


class CoreSearch:
    def __init__(
        self, standing: Standing, solver: Solver, ledger: Ledger, slots: dict[int, int]
    ) -> None:
        self.standing, self.solver = standing, solver
        self.model, self.ledger, self.edges = ledger.model, ledger, list(slots)
        self._grow(slots)
        # New accounts wait until the others have no core left, which keeps cores small.
        self._in_play = len(ledger.accounts)
        # So do those of light tokens, since a core raises the bound by its least price.
        self._light_price = 2 * self.model.heavy[0] if self.model.heavy else 0
        self._caps: dict[int, int] = {}
        self._edge_of = [penalty.edge for penalty in ledger.penalties]
        self._overflowing: list[int] = []
        self._next_look: float = CORES.first_look

    def advance(self) -> bool:
        """Find a core, or else bring in the waiting accounts, or else more slots.

        Returns False if there is none of these.
        """
        self._cap()
        accounts = self.ledger.accounts
        playing = [at for at in range(self._in_play) if self._is_open(at)]
        playing = [at for at in playing if accounts[at].left > self._light_price]
        playing.sort(key=lambda at: -accounts[at].left)  # so that cores come out dear
        if not self._decide(playing):
            self._take(self._shrunk(self._core_among(playing)))
        elif self._in_play < len(accounts):
            self._in_play = len(accounts)
        elif self._light_price:
            self._light_price = 0
        elif self._overflowing:
            if self.standing.puzzle.weightless:  # it may be free, and so no sign of a need
                overflowing = self._overflowing
                self._solve(playing, CORES.slice, [-self.model.overflows(e) for e in self.edges])
                self._overflowing = overflowing
            self._grow(more_slots(self.model.slots, self._overflowing))
        elif self.ledger.paid > self.standing.budget:
            raise Settled
        else:
            return False
        return True

    def _decide(self, accounts: list[int], facts: Sequence[int] = ()) -> bool:
        """As `_solve`, however long that takes."""
        is_solved = None
        while is_solved is None:
            is_far = self.standing.cost > CORES.wide_gap * self.ledger.paid
            if is_far and self.conflicts() >= self._next_look:
                self._look_for_schedule()
            is_solved = self._solve(accounts, CORES.slice, facts)
        return is_solved

    def conflicts(self) -> int:
        return int(self.solver.accum_stats()["conflicts"])

    def _look_for_schedule(self) -> None:
        """With overflow forbidden, allow one more penalty at a time until a schedule appears."""
        model, random = self.model, Random(spent := self.conflicts())
        capped = [-model.overflows(edge) for edge in self.edges]
        allowed = dict.fromkeys(sorted(model.penalties, key=lambda penalty: -penalty.price), 0)
        while self.conflicts() < spent + max(CORES.first_look, CORES.looking_share * spent):
            rungs = {
                -(model.pays(each, times + 1) or FALSE): each for each, times in allowed.items()
            }
            rungs.pop(TRUE, None)
            if (is_solved := self._solve([], CORES.looking, [*capped, *rungs])) is None:
                blamed = random.sample(list(rungs.values()), min(len(rungs), CORES.blamed))
            else:
                core = () if is_solved else self.solver.get_core() or ()
                blamed = [rungs[literal] for literal in core if literal in rungs]
            if not blamed:
                break
            dearness = {each: each.price * (1 + allowed[each] + random.random()) for each in blamed}
            allowed[min(blamed, key=dearness.__getitem__)] += 1
        self._next_look = 3 * self.conflicts()

    def _grow(self, slots: dict[int, int]) -> None:
        self.ledger.grow(*(number for pair in slots.items() for number in pair))

    def _is_open(self, account: int) -> bool:
        held = self.ledger.accounts[account]
        return held.literal is not None and self._caps.get(account) != held.height

    def _cap(self) -> None:
        """As facts, the rungs that are too dear no longer weigh on every learnt clause."""
        ledger, budget = self.ledger, self.standing.budget
        for at, account in enumerate(ledger.accounts):
            height = ledger.lowest_too_dear(budget, at)
            if height >= self._caps.get(at, height + 1):
                continue
            is_shown = at < len(ledger.penalties) and self.model.pays(ledger.penalties[at], height)
            if is_shown or (height == account.height and account.literal):
                ledger.cap(budget, at, height)
                self._caps[at] = height

    def _solve(self, accounts: list[int], conflicts: int, facts: Sequence[int] = ()) -> bool | None:
        """Whether a solution avoids these accounts' lowest rungs; None if that took too long."""
        if self.ledger.paid > self.standing.budget:
            raise Settled
        self._pause()
        self.solver.append_formula(self.model.cnf.take())
        self.solver.conf_budget(conflicts)
        answer: bool | None = self.solver.solve_limited(
            [*facts, *(-self._literal(at) for at in accounts)]
        )
        if answer:
            is_true = _reader(self.solver.get_model())
            self._overflowing = [e for e in self.edges if is_true(self.model.overflows(e))]
            if not self._overflowing:
                self._use(is_true)
        return answer

    def _pause(self) -> None:
        """Between calls of the solver, whose log then shows all that is paid."""

    def _use(self, is_true: IsTrue) -> None:
        """A solution without overflow."""
        self.standing.offer(self.model.schedule(is_true) or [])

    def _literal(self, account: int) -> int:
        literal = self.ledger.accounts[account].literal
        assert literal is not None
        return literal

    def _core_among(self, accounts: list[int]) -> list[int]:
        if not (core := set(self.solver.get_core() or ())):
            raise Settled  # the caps alone are too much
        return [at for at in accounts if -self._literal(at) in core]

    def _shrunk(self, core: list[int]) -> list[int]:
        """Try to do without each account, the cheapest first."""
        needed: list[int] = []
        failures = 0
        while core and len(core + needed) > 1 and failures < CORES.patience:
            candidate = core.pop()
            if (is_solved := self._solve(core + needed, CORES.shrinking)) is False:
                core, needed = self._core_among(core), self._core_among(needed)
            else:
                needed.insert(0, candidate)
                failures += is_solved is None
        return core + needed

    def _take(self, core: list[int]) -> None:
        """Pay for one of the core's rungs, and for as many more as are quickly shown due."""
        account = core[0]
        if len(core) > 1:
            core.sort(key=self._edge_of.__getitem__)  # neighbours share a branch of the counter
            account = len(self.ledger.accounts)
            self.ledger.merge(*core)
            self._edge_of.append(self._edge_of[core[0]])
        # Asking again makes the solver learn the rung itself, which puts that in its log.
        while (is_solved := self._solve([account], CORES.slice)) is None:
            pass
        if is_solved:
            raise AssertionError("a core has a solution")
        while is_solved is False:
            self._core_among([account])
            self.ledger.pay(account)
            if len(core) == 1 or not self._is_open(account):
                return
            is_solved = self._solve([account], CORES.exhausting)


class _WholeSearch(CoreSearch):
    def __init__(self, standing: Standing, solver: Solver, depth: int | None) -> None:
        self._evidence: Callable[..., CoresEvidence | CappedEvidence]
        if depth is None:
            model = clock_for(standing.puzzle, standing.budget)
            super().__init__(standing, solver, Ledger(model), first_slots(model))
            self._evidence = partial(CoresEvidence, heavy=model.heavy)
        else:
            super().__init__(standing, solver, Ledger(CappedModel(standing.puzzle, depth)), {})
            self._evidence = partial(CappedEvidence, depth=depth)
        self._packer, self._pace = LogPacker(), Pace(standing.bound)

    def _pause(self) -> None:
        self.standing.raise_bound(self.ledger.paid)
        if self._pace.is_due(self.ledger.paid) and self.standing.proves_bound:
            self.report(self.ledger.paid)

    def report(self, bound: int) -> None:
        """What is paid, or the standing cost once the search is over."""
        standing, ledger = self.standing, self.ledger
        if not standing.wants_proof:
            standing.prove(bound)
            return
        closing: list[Step] = [["close"]] * (ledger.paid > bound - standing.step)
        evidence = self._evidence(steps=[*ledger.steps, *closing], log="")
        if standing.proves_bound:
            standing.prove(bound, evidence, self._packer.piece(new_lines(self.solver)))
        else:
            standing.prove(bound, replace(evidence, log=packed_log(self.solver.get_proof())))
        self._pace.note(bound)


def _reader(values: list[int]) -> IsTrue:
    return lambda literal: values[abs(literal) - 1] == literal
