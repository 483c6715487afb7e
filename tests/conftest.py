import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="session", autouse=True)
def kernels():
    """Without them `search` would hand tiny instances to Dijkstra, and go untested."""
    load_kernels()


# Tracing doubles the time of Python's loops. These tests cover the trusted base by themselves.
TRACED = ("proofs", "problem", "kernels", "test_documents", "test_text_files", "test_verify")


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name not in TRACED and item.path.stem not in TRACED:
            item.add_marker(pytest.mark.no_cover)
