import compileall
from pathlib import Path

import pytest
from hypothesis import HealthCheck, is_hypothesis_test, settings

import tokenswap
from tokenswap.warm_up.compiling import load_kernels

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    """Where Python writes no bytecode, each of a thousand child processes would compile us anew."""
    if not hasattr(config, "workerinput"):
        compileall.compile_dir(Path(tokenswap.__file__).parent, quiet=2)


@pytest.fixture(scope="session", autouse=True)
def kernels():
    """Without them `search` would hand tiny instances to Dijkstra, and go untested."""
    load_kernels()


def pytest_collection_modifyitems(items):
    """Traced for coverage, the solvers' property tests would double the time of a run."""
    for item in items:
        is_property = is_hypothesis_test(getattr(item, "obj", None))
        if is_property and item.path.parent.name in ("models", "bounds", "search", "heuristics"):
            item.add_marker(pytest.mark.no_cover)
