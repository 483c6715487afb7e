"""Whether a set of clauses has a solution, asked of any back end."""

from __future__ import annotations

import importlib
from collections.abc import Sequence

from tokenswap.checker.encodings.clauses import Clauses
from tokenswap.checker.encodings.model import IsTrue, Model, Reports
from tokenswap.engines.sat.backends.calls import solve_fully
from tokenswap.engines.sat.backends.logged import sat_solver
from tokenswap.runtime.certificates import packed_log


class Oracle:
    """The clauses may grow between questions. Only `sat` keeps what it learns, and has a log."""

    def __init__(self, cnf: Clauses, backend: str, solver: str, *, is_logged: bool) -> None:
        self.core: Sequence[int] = ()  # of the last assumptions, those that left no solution
        self._cnf, self._backend, self._clauses = cnf, backend, list[list[int]]()
        if backend == "sat":
            self._solver = sat_solver(solver, is_logged=is_logged)

    def solution(self, assumptions: Sequence[int] = ()) -> IsTrue | None:
        if self._backend != "sat":
            self.core = assumptions
            return self._solved_afresh(assumptions)
        self._solver.append_formula(self._cnf.take())
        if solve_fully(self._solver, assumptions):
            return set(self._solver.get_model()).__contains__
        self.core = self._solver.get_core() or () if assumptions else ()
        return None

    def _solved_afresh(self, assumptions: Sequence[int]) -> IsTrue | None:
        self._clauses += self._cnf.take()
        clauses, count = [*self._clauses, *([own] for own in assumptions)], self._cnf.count
        found: list[IsTrue] = []

        def keep(is_true: IsTrue) -> int:
            found.append({v if is_true(v) else -v for v in range(1, count + 1)}.__contains__)
            return 0

        backend = importlib.import_module(f"tokenswap.engines.sat.backends.{self._backend}")
        model = Model(0, 0, lambda _: None, lambda _: (), count, clauses)
        backend.minimise(model, 0, 1, Reports(keep))
        return next(iter(found), None)

    def log(self) -> str:
        """The packed log, once the clauses have been found to have no solution."""
        return packed_log(self._solver.get_proof())
