"""What we use of Numba and PySAT beyond their documented interfaces.

Each use has a fallback, so a new version of a library makes us slower or less robust, and never
wrong. A failure here says which use needs looking at.
"""

import numba
import numpy as np
import pytest
from pysat import solvers

from tokenswap.checker import jit
from tokenswap.engines.common.state_store_kernel import rehash
from tokenswap.engines.potentials.lp.direct_call import checked_once
from tokenswap.engines.sat.backends import logged


def test_numba_can_compile_without_reference_counting():
    assert jit.OPTIONS.get("_nrt") is False, "Numba has dropped `_nrt`; see checker/jit.py"
    with pytest.raises(Exception, match="NRT"):
        numba.njit(**jit.OPTIONS)(lambda: np.zeros(1))()


def test_numba_saves_a_kernel_through_our_guard_against_a_full_disk():
    saving = getattr(getattr(rehash, "_cache", None), "save_overload", None)
    assert getattr(saving, "func", None) is jit._save, "Numba's cache has moved; see checker/jit.py"


def test_a_compiled_kernel_can_be_entered_without_numbas_test_of_types():
    (call := checked_once(rehash))(empty := np.zeros(2, np.int64), empty)
    (version,) = rehash.overloads.values()
    assert hasattr(version, "entry_point"), "Numba has moved `entry_point`; see direct_call.py"
    call(np.array([5]), empty)
    assert empty.tolist() == [5, 0]


def refuted():
    with logged.sat_solver("glucose4", is_logged=True) as solver:
        solver.append_formula([[1, 2], [1, -2], [-1, 2], [-1, -2]])
        assert not solver.solve()
        return logged.new_lines(solver), solver.solver.prfile


def test_pysat_writes_its_log_to_the_file_that_we_hand_it():
    lines, file = refuted()
    assert isinstance(file, logged._Log), "PySAT opens its log in another way; see logged.py"
    assert "0" in lines


def test_pysats_own_file_serves_if_it_ignores_ours(monkeypatch):
    monkeypatch.setattr(logged, "SimpleNamespace", lambda **_: solvers.tempfile)
    lines, file = refuted()
    assert not isinstance(file, logged._Log) and "0" in lines
