"""Where compiled kernels go when the usual folders cannot be written."""

import os
import tempfile

import numba
import pytest

from tokenswap.checker import jit
from tokenswap.checker import jit_cache as cache


@pytest.fixture
def places(tmp_path, monkeypatch):
    """The package's, the user's and the temporary folder, in that order."""
    folders = [tmp_path / name for name in ("package", "home", "temporary")]
    for folder in folders:
        folder.mkdir()
    sources = cache.kernel_sources()
    monkeypatch.setattr(cache, "kernel_sources", lambda: sources)
    monkeypatch.setattr(cache, "_PACKAGE", folders[0])
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setenv("XDG_CACHE_HOME", str(folders[1]))
    monkeypatch.setattr(tempfile, "tempdir", str(folders[2]))
    return folders


def chosen():
    return cache.cache_folder.__wrapped__()


def test_each_place_is_tried_in_turn(places, tmp_path, monkeypatch):
    assert chosen().is_relative_to(places[0])
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "own"))
    assert chosen().is_relative_to(tmp_path / "own")


def test_a_folder_that_others_can_write_is_never_used(places):
    (places[0] / "__pycache__").touch()
    (places[1] / "tokenswap").touch()
    folder = chosen()
    assert folder.is_relative_to(places[2])
    folder.parent.chmod(0o777)
    assert chosen() is None


def test_only_older_caches_are_removed(places):
    older, newer = (places[0] / "__pycache__" / f"tokenswap-kernels-{n}" for n in range(2))
    for folder, time in ((older, 0), (newer, 2**33)):
        folder.mkdir(parents=True)
        os.utime(folder, (time, time))
    chosen()
    assert (older.exists(), newer.exists()) == (False, True)


def test_a_kernel_is_plain_python_with_numba_turned_off(monkeypatch):
    monkeypatch.setattr(numba.config, "DISABLE_JIT", True)
    assert jit.kernel(chosen) is chosen


def test_a_cache_that_cannot_be_saved_fails_no_call(monkeypatch):
    monkeypatch.setattr(jit, "unsaved", [])
    jit._save(lambda: open("/dev/full", "wb", 0).write(b"x"))  # noqa: SIM115
    assert jit.unsaved == ["No space left on device"]
